import { asJsonData } from "../values/json.ts";
import type { JsonSchema } from "../values/json-schema.ts";
import type { Field, Member, Side } from "./field.ts";
import { isRequired } from "./read.ts";

/** A field as JSON Schema, in keywords that mean the same in draft 7 and 2020-12. */
export function describeField({ kind, options }: Field, side: Side): JsonSchema {
  const { title, description, readOnly, writeOnly, nullable, optional, permissions, writePermissions } = options;
  const given: unknown = options.default;
  const schema = defined({
    ...kind.describe(side),
    ...defined({ title, description }),
    default: side === "input" && given !== undefined && typeof given !== "function" ? asJsonData(given) : undefined,
    readOnly: readOnly || undefined,
    writeOnly: writeOnly || undefined,
    "x-permission": permissions?.length || (side !== "output" && writePermissions?.length) ? true : undefined,
  });
  const removable = side === "patch" && (optional || given !== undefined);
  if (!nullable && !removable && !(side === "output" && kind.relation?.kind === "one")) return schema;
  // A schema with no type takes null already.
  if (!schema.type) return schema;
  return defined({
    ...schema,
    type: [schema.type ?? [], "null"].flat(),
    enum: schema.enum && [...schema.enum, null],
    oneOf: schema.oneOf && [...schema.oneOf, { type: "null" }],
  });
}

export function describeObject(members: readonly Member[], side: Side): JsonSchema {
  const isOutput = side === "output";
  const present = members.filter(({ field }) => !field.options[isOutput ? "writeOnly" : "readOnly"]);
  const required = present.filter(({ field, guards }) =>
    isOutput ? !guards?.see.length && isAlwaysShown(field) : side === "input" && !guards && isRequired(field),
  );
  return defined({
    type: "object",
    properties: Object.fromEntries(present.map(({ name, field }) => [name, describeField(field, side)])),
    required: required.length ? required.map(({ name }) => name) : undefined,
    additionalProperties: isOutput ? false : undefined,
  });
}

function isAlwaysShown({ options }: Field): boolean {
  return !options.optional || !!options.nullable || options.default !== undefined;
}

function defined(schema: JsonSchema): JsonSchema {
  return Object.fromEntries(Object.entries(schema).filter(([, value]) => value !== undefined));
}
