import type { SchemaIssue } from "../core/contracts/schema.ts";
import { isBytes } from "../values/bytes.ts";
import type { JsonSchema } from "../values/json-schema.ts";
import { mapValues } from "../values/plain-data.ts";

/** A change of field names between two versions, as it applies to data, to errors and to a JSON Schema. */
export interface Renaming {
  up(data: unknown): unknown;
  down(data: unknown): unknown;
  issues(issues: readonly SchemaIssue[]): SchemaIssue[];
  schema(schema: JsonSchema | undefined): JsonSchema | undefined;
}

/** The renames at one level of an object. `inner` goes by the names that are there before the change. */
interface Level {
  names: Map<string, string>;
  inner: Map<string, Level>;
}

/** `renamed` maps old names to new. It covers the fields of an object or of each in a list, and a path those inside. */
export function renaming(renamed: Record<string, string>): Renaming {
  const newer = levelOf(renamed);
  const older = reversed(newer);
  return {
    up: (data) => renameData(data, newer),
    down: (data) => renameData(data, older),
    schema: (described) => described && renameSchema(described, older, described),
    issues: (issues) =>
      [...issues].map(({ message, code, path = [] }) => {
        let level: Level | undefined = older;
        const keys = [...path].map((step) => {
          const key = typeof step === "object" ? step.key : step;
          if (typeof key !== "string") return key;
          const name = level?.names.get(key) ?? key;
          level = level?.inner.get(key);
          return name;
        });
        return { message, code, path: keys };
      }),
  };
}

function levelOf(renamed: Record<string, string>): Level {
  const top: Level = { names: new Map(), inner: new Map() };
  for (const [old, now] of Object.entries(renamed)) {
    // A field's own name may hold a dot.
    top.names.set(old, now);
    const [path, newPath] = [old.split("."), now.split(".")];
    if (path.length === 1 || newPath.length !== path.length) continue;
    let level = top;
    for (const name of path.slice(0, -1)) {
      const inner = level.inner.get(name) ?? { names: new Map(), inner: new Map() };
      level.inner.set(name, inner);
      level = inner;
    }
    level.names.set(path.at(-1) as string, newPath.at(-1) as string);
  }
  return top;
}

function reversed({ names, inner }: Level): Level {
  return {
    names: new Map([...names].map(([before, now]) => [now, before])),
    inner: new Map([...inner].map(([name, level]) => [names.get(name) ?? name, reversed(level)])),
  };
}

/** `followed` holds the references that have led here within this level. */
function renameSchema(
  schema: JsonSchema,
  level: Level,
  root: JsonSchema,
  followed: readonly string[] = [],
): JsonSchema {
  if (!level.names.size && !level.inner.size) return schema;
  const { $ref, ...own } = schema;
  if ($ref?.startsWith("#") && !followed.includes($ref)) {
    // A definition may be shared, so the renamed one is written out.
    return renameSchema({ ...targetOf($ref, root), ...own }, level, root, [...followed, $ref]);
  }
  const each = (part: JsonSchema) => renameSchema(part, level, root, followed);
  const renamed = { ...renameProperties(schema, level, root) };
  if (schema.items) renamed.items = each(schema.items);
  for (const keyword of ["anyOf", "oneOf", "allOf"] as const) {
    if (schema[keyword]) renamed[keyword] = schema[keyword].map(each);
  }
  return renamed;
}

/** What a reference leads to, less the keywords that only a whole document has. */
function targetOf(reference: string, root: JsonSchema): JsonSchema {
  const keys = reference.split("/").slice(1);
  const { $schema, $id, $defs, ...target } = keys.reduce((at, key) => (at[key] ?? {}) as JsonSchema, root);
  return target;
}

function renameProperties(schema: JsonSchema, level: Level, root: JsonSchema): JsonSchema {
  if (!schema.properties) return schema;
  const inside = mapValues(schema.properties, (member, name) => {
    const inner = level.inner.get(name);
    return inner ? renameSchema(member, inner, root) : member;
  });
  const properties = Object.fromEntries(renamedEntries(inside, level.names));
  return { ...schema, properties, required: schema.required?.map((key) => level.names.get(key) ?? key) ?? [] };
}

function renameData(given: unknown, level: Level | undefined): unknown {
  if (!level || !(level.names.size || level.inner.size) || isBytes(given)) return given;
  // A copy has no `toJSON` of the original's class, and would show what that hides.
  const { toJSON } = Object(given);
  const data = typeof toJSON === "function" ? toJSON.call(given) : given;
  if (Array.isArray(data)) return data.map((item) => renameData(item, level));
  if (!data || typeof data !== "object") return data;
  const inside = level.inner.size ? mapValues(data, (value, name) => renameData(value, level.inner.get(name))) : data;
  return Object.fromEntries(renamedEntries(inside, level.names));
}

/** The other version's name for a field means nothing in this one, and must not overwrite it. */
function renamedEntries<Value>(object: Record<string, Value>, names: Map<string, string>): [string, Value][] {
  const taken = new Set(names.values());
  const entries = Object.entries(object).filter(([key]) => names.has(key) || !taken.has(key));
  return entries.map(([key, value]) => [names.get(key) ?? key, value]);
}
