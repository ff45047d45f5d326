// The one reader of names in queries and forms: `a[]`, `a[0]`, `a[b]`, `a.b`, their combinations, and `a:json`.

import { addField } from "../../http/fields.ts";
import { nestsDeeper } from "../../values/json.ts";
import type { JsonSchema } from "../../values/json-schema.ts";
import { shapeOf } from "../../values/json-schema.ts";
import type { Data } from "../../values/plain-data.ts";
import { refuseDepth } from "./decode.ts";

interface Sent {
  trail: string[];
  value: unknown;
}

/**
 * Gathers the fields whose names lead into a member that `root` declares. Any other field is left as it is.
 * Members that are all numbered become a list, unless the caller `keepsIndexes` to decide that by the schema.
 */
export function readNames(fields: Data, root: JsonSchema, depth: number, keepsIndexes?: boolean): Data {
  const declares = (name = "") => shapeOf(root, root).some(({ properties = {} }) => Object.hasOwn(properties, name));
  const sent = Object.getOwnPropertyNames(fields).map((name) => {
    const head =
      (/[[.:]/.test(name) && [name, name.split(/\[|:json$/)[0], name.split(/[[.]/)[0]].find(declares)) || name;
    const rest = name.slice(head.length);
    const trail = (rest.match(/\[[^\]]*|\.[^.[]*/g) ?? []).map((key) => key.slice(1)).filter(Boolean);
    if (trail.length >= depth) refuseDepth(depth);
    const value = rest === ":json" ? jsonIn(fields[name], depth) : fields[name];
    return { trail: [head, ...trail], value: rest.endsWith("[]") ? [value].flat() : value };
  });
  return membersOf(sent, keepsIndexes);
}

/** An index is a key like any other, so it allocates nothing. */
function membersOf(sent: readonly Sent[], keepsIndexes?: boolean): Data {
  const members: Data = Object.create(null);
  for (const {
    trail: [key = "", ...trail],
    value,
  } of sent)
    addField<unknown>(members, key, { trail, value });
  for (const key of Object.keys(members)) {
    const group = [members[key]].flat() as Sent[];
    const values = group.filter(({ trail }) => !trail.length).map(({ value }) => value);
    if (values.length < group.length) {
      const inner = membersOf(
        group.filter(({ trail }) => trail.length),
        keepsIndexes,
      );
      // JavaScript keeps keys that are numbers in their order.
      values.push(keepsIndexes || Object.keys(inner).some((key) => /\D/.test(key)) ? inner : Object.values(inner));
    }
    members[key] = values.length > 1 ? values.flat() : values[0];
  }
  return members;
}

/** The value of JSON text. Any other text is left for the schema to refuse. */
export function jsonIn(text: unknown, depth: number): unknown {
  if (nestsDeeper(`${text}`, depth)) refuseDepth(depth);
  try {
    return JSON.parse(`${text}`);
  } catch {
    return text;
  }
}
