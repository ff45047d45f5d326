// Other libraries take `readOnly` and `writeOnly` for notes to a reader. A resource honours them.

import type { StandardSchema } from "../../core/contracts/schema.ts";
import { jsonSchemaOf } from "../../core/contracts/schema.ts";
import type { Layout, Place } from "../../schema/layout.ts";
import { layoutOf } from "../../schema/layout.ts";
import { leastOf } from "../../schema/samples.ts";
import { toJson } from "../../values/json.ts";
import type { JsonSchema } from "../../values/json-schema.ts";
import { shapeOf } from "../../values/json-schema.ts";
import { isData, mapValues, setAt, valueAt } from "../../values/plain-data.ts";

export type Mark = "readOnly" | "writeOnly";

export function hasMark(root: JsonSchema, mark: Mark): boolean {
  return toJson(root).includes(`"${mark}":true`);
}

/** A copy of a value in which `change` decides, at any depth, what each member with the mark becomes. */
export function mapMarked(
  value: unknown,
  layout: Layout,
  mark: Mark,
  change: (member: unknown, place: Place) => unknown,
): unknown {
  if (Array.isArray(value)) return value.map((item) => mapMarked(item, layout, mark, change));
  if (!isData(value)) return value;
  const copy = { ...value };
  for (const place of layout(Object.keys(value))) {
    const member = valueAt(value, [place.name]);
    const next = place[mark] ? change(member, place) : mapMarked(member, place.inner ?? (() => []), mark, change);
    if (next === undefined) delete copy[place.name];
    else setAt(copy, [place.name], next);
  }
  return copy;
}

/** The members of a Zod object that are used here. */
interface Extensible extends StandardSchema {
  shape?: Record<string, Extensible>;
  safeExtend?(members: Record<string, unknown>): Extensible;
  optional(): Extensible;
}

/** The schema with its marked members optional, as far as its library has a way to say so. */
export function withMarkedOptional(given: StandardSchema, mark: Mark): StandardSchema {
  const schema = given as Extensible;
  const root = jsonSchemaOf(schema, "input");
  if (!root || !schema.shape || !schema.safeExtend || !hasMark(root, mark) || toJson(root).includes('"$ref":"#"'))
    return schema;
  const places = layoutOf(schema, root)([]);
  return schema.safeExtend(
    mapValues(schema.shape, (member, name) => {
      const place = places.find((each) => each.name === name);
      return place?.[mark] && place.required ? member.optional() : withMarkedOptional(member, mark);
    }),
  );
}

/**
 * What a schema is given for a marked member. One that it still requires gets a stand-in,
 * which is dropped again from the result.
 */
export function standInFor(member: unknown, { required, shape = [] }: Place): unknown {
  return required ? (member ?? leastOf(shape[0] ?? {})) : undefined;
}

/** The JSON Schema without the members that have the mark. */
export function withoutMarked(root: JsonSchema, mark: Mark): JsonSchema {
  const isMarked = (member: JsonSchema) => [member, ...shapeOf(member, root)].some((each) => each[mark] === true);
  return JSON.parse(toJson(root), (_, schema) => {
    if (!isData(schema?.properties) || schema.type !== "object") return schema;
    const kept = Object.entries(schema.properties as Record<string, JsonSchema>).filter(
      ([, member]) => !isMarked(member),
    );
    const required = schema.required?.filter((name: string) => kept.some(([key]) => key === name));
    return { ...schema, properties: Object.fromEntries(kept), ...(required && { required }) };
  });
}
