import { jsonIn } from "../core/door.ts";
import type { JsonSchema, Shape } from "../values/json-schema.ts";
import { memberShape, typesOf } from "../values/json-schema.ts";
import { isData } from "../values/plain-data.ts";

/** Turns what a format gives for one value into what the schema asks for there. */
export type Adjust = (value: unknown, shape: Shape, root: JsonSchema) => unknown;

/** Gives text and gathered fields the types of a shape. What does not fit is left for the schema to refuse by name. */
export function byShape(given: unknown, shape: Shape, root: JsonSchema, depth: number, adjust: Adjust): unknown {
  const value = adjust(given, shape, root);
  const isText = typeof value === "string";
  const types = typesOf(shape);
  const inner = (member: unknown, key: string | number) =>
    byShape(member, memberShape(shape, key, root), root, depth, adjust);
  if (!types.length || (isText && types.includes("string"))) return value;
  if (types.includes("array") && (value ?? null) !== null) return itemsOf(value).map(inner);
  if (isText) return types.includes("object") && value.startsWith("{") ? jsonIn(value, depth) : value;
  if (!isData(value)) return value;
  const members = Object.entries(value).map(([key, member]) => [key, inner(member, key)]);
  return Object.fromEntries(members.filter(([, member]) => member !== undefined));
}

function itemsOf(value: unknown): unknown[] {
  if (!isData(value)) return [value].flat();
  const members = Object.entries(value);
  if (members.every(([key]) => /^\d+$/.test(key))) return Object.values(value);
  // `a[][b]=1&a[][b]=2` names the items column by column. Only columns of one length say which values belong together.
  const first = members[0]?.[1];
  const isTable =
    Array.isArray(first) && members.every(([, column]) => Array.isArray(column) && column.length === first.length);
  if (!isTable) return [value];
  return first.map((_, at) => Object.fromEntries(members.map(([key, column]) => [key, (column as unknown[])[at]])));
}
