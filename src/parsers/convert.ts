import type { Context } from "../core/contracts/context.ts";
import type { Parser } from "../core/contracts/policies.ts";
import type { StandardSchema } from "../core/contracts/schema.ts";
import { jsonSchemaOf } from "../core/contracts/schema.ts";
import { readNames } from "../core/door.ts";
import type { BodyPath } from "../schema/unticked.ts";
import { noteUnticked } from "../schema/unticked.ts";
import { isDecimal } from "../values/decimal.ts";
import type { JsonSchema, Shape } from "../values/json-schema.ts";
import { memberShape, shapeOf, typesOf } from "../values/json-schema.ts";
import type { Data } from "../values/plain-data.ts";
import { isData, mapValues } from "../values/plain-data.ts";
import { byShape } from "./by-shape.ts";
import { wholeJsonOf, withJsonParts } from "./json-parts.ts";

/**
 * Makes the `convert` of a parser whose format has only text, for schemas that can describe themselves.
 * In a form, names are read, and a missing boolean is an unticked box, except in a PATCH, where it is a field to leave alone.
 */
export function textConverter(format: "form" | "xml"): NonNullable<Parser["convert"]> {
  const described = new WeakMap<StandardSchema, JsonSchema>();
  return (data, schema, ctx) => {
    const root = described.get(schema) ?? jsonSchemaOf(schema, "input") ?? {};
    described.set(schema, root);
    const { depth } = ctx.policies.limits;
    const shape = shapeOf(root, root);
    if (format === "xml") return byShape(data, shape, root, depth, fromXml);

    const whole = wholeJsonOf(data as Data, ctx);
    if (whole) return whole;
    const fields = withJsonParts(data as Data, shape, root, ctx);
    const named = readNames(fields, root, depth, true);
    const converted = byShape(named, shape, root, depth, fromText);
    // Text that was sent as JSON is not converted again.
    const exact = Object.keys(named).filter((name) => Object.hasOwn(fields, `${name}:json`));
    const value = isData(converted)
      ? { ...converted, ...Object.fromEntries(exact.map((name) => [name, named[name]])) }
      : converted;
    return ctx.method === "PATCH" ? value : withUnticked(value, fields, root, ctx);
  };
}

/** The spellings of a form. Text that is none of them is left as it is. */
function fromText(value: unknown, shape: Shape): unknown {
  const types = typesOf(shape);
  if (typeof value !== "string" || !types.length || types.includes("string")) return value;
  if (types.includes("array")) return value.trim() ? value : [];
  if (!value) {
    if (types.includes("null")) return null;
    return types.includes("object") ? {} : undefined;
  }
  if ((types.includes("number") || types.includes("integer")) && isDecimal(value.trim())) {
    // Past 2^53 a number would be another than the one that was sent.
    return /^\s*[-+]?\d+\s*$/.test(value) && !Number.isSafeInteger(Number(value)) ? value : Number(value);
  }
  return types.includes("boolean") && /^(true|false|on|off|1|0)$/i.test(value) ? /^(t|on|1)/i.test(value) : value;
}

/** In `<tags><tag>a</tag></tags>`, a lone name that the items do not declare stands for the items themselves. */
function fromXml(value: unknown, shape: Shape, root: JsonSchema): unknown {
  if (!isData(value) || !typesOf(shape).includes("array")) return fromText(value, shape);
  const item = memberShape(shape, 0, root);
  const [only, ...others] = Object.entries(value);
  const wraps = only && !others.length && item.some(({ type }) => type) && !memberShape(item, only[0], root).length;
  return wraps ? [only[1]].flat() : [value];
}

/** Adds `false` for each box that is missing: in the form itself, and in the objects that its names spell out. */
function withUnticked(value: unknown, fields: Data, root: JsonSchema, ctx: Context): unknown {
  if (!isData(value)) return value;
  const guarded: BodyPath[] = [];
  const isSpeltOut = (name: string) =>
    Object.keys(fields).some((sent) => sent.startsWith(`${name}[`) || sent.startsWith(`${name}.`));
  const tick = (member: unknown, own: Shape, path: BodyPath): unknown => {
    if (Array.isArray(member)) return member.map((item, at) => tick(item, memberShape(own, at, root), [...path, at]));
    if (!isData(member)) return member;
    const boxes = own
      .flatMap(({ properties = {} }) => Object.entries(properties))
      .filter(([name, field]) => !Object.hasOwn(member, name) && isCheckbox(field, root));
    const open = boxes.filter(([, field]) => !field["x-permission"]);
    for (const [name] of boxes.filter((box) => !open.includes(box))) guarded.push([...path, name]);
    const inner = mapValues(member, (each, name) =>
      path.length || isSpeltOut(name) ? tick(each, memberShape(own, name, root), [...path, name]) : each,
    );
    return { ...Object.fromEntries(open.map(([name]) => [name, false])), ...inner };
  };
  const ticked = tick(value, shapeOf(root, root), []);
  noteUnticked(ctx, guarded);
  return ticked;
}

/** A default does not count, or a box that starts ticked could never be unticked. */
function isCheckbox(field: JsonSchema, root: JsonSchema): boolean {
  const types = typesOf(shapeOf(field, root));
  return !field.readOnly && types.includes("boolean") && types.every((type) => type === "boolean" || type === "null");
}
