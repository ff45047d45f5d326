import { misuse, warn } from "../core/contracts/errors.ts";
import { jsonSchemaOf, type StandardSchema } from "../core/contracts/schema.ts";
import { inverted, translated } from "../schema/renames.ts";
import { type JsonSchema, type Shape, shapeOf } from "../values/json-schema.ts";

/** Tells of the renames that would lose their field. `newer` describes the version that they lead to. */
export function checkRenames(renamed: Record<string, string>, newer: JsonSchema): void {
  const fields = (newer.items ?? newer).properties ?? {};
  for (const [old, now] of Object.entries(renamed)) {
    // Written from new to old, `renamed` would take the field out of every result.
    if (Object.hasOwn(fields, old) && !Object.hasOwn(fields, now)) {
      misuse(`The newer version has "${old}" and no "${now}". Write renamed from old to new: { ${now}: "${old}" }.`);
    }
    const advice = faultOf(old, now, renamed, (path) => declares(newer, path)) ?? wrappedIn(newer, old, now, renamed);
    if (advice) warn(`"${old}" is not renamed to "${now}". ${advice}`);
  }
}

/** A route's `renamed` leaves its query alone, so the schema would drop an old parameter without a word. */
export function checkQuery(
  renamed: Record<string, string>,
  inQuery: Record<string, string>,
  query: StandardSchema | undefined,
): void {
  const newer = (query && jsonSchemaOf(query, "input")) ?? {};
  for (const [old, now] of Object.entries(renamed)) {
    if (Object.hasOwn(inQuery, old) || declares(newer, [old]) || !declares(newer, [now])) continue;
    warn(`"${old}" is not renamed to "${now}" in the query. Add an upQuery, which may also leave it as it is.`);
  }
}

/** A field that is missing at the top and is there one level down, as in `{ results: [...] }`. */
function wrappedIn(newer: JsonSchema, old: string, now: string, renamed: Record<string, string>): string | undefined {
  if (declares(newer, [now])) return undefined;
  const parent = Object.keys(newer.properties ?? {}).find((name) => declares(newer, [name, now]));
  if (!parent || Object.values(renamed).includes(`${parent}.${now}`)) return undefined;
  return `It lies inside "${parent}". Write { "${translated(inverted(renamed), parent)}.${old}": "${parent}.${now}" }.`;
}

function faultOf(
  old: string,
  now: string,
  renamed: Record<string, string>,
  has: (path: readonly string[]) => boolean,
): string | undefined {
  const [path, newPath] = [old.split("."), now.split(".")];
  if (path.length !== newPath.length) {
    // A field's own name may hold a dot, so it is a path only where it starts with a field.
    const isPath = path.length > 1 ? has([translated(renamed, path[0] as string)]) : !has([now]) && has(newPath);
    if (!isPath) return undefined;
    return 'Give both paths in full, as in { "lines.price": "lines.cost" }. A move to another level needs up and down.';
  }
  if (has([now])) return undefined;
  if (!has(newPath)) return has(path) ? "Write renamed from old to new." : undefined;
  const [parent, newParent] = [path.slice(0, -1).join("."), newPath.slice(0, -1).join(".")];
  const oldParent = translated(inverted(renamed), newParent);
  if (parent === oldParent) return undefined;
  if (oldParent !== newParent) return `Write it as "${oldParent}.${path.at(-1)}".`;
  return `"${parent}" is not renamed to "${newParent}". Add that, or move the field with up and down.`;
}

/** Whether some alternative of the schema has a field at the path. A list stands for its items. */
export function declares(root: JsonSchema, path: readonly string[]): boolean {
  let shape: Shape = [root];
  for (const name of path) {
    const objects = shape
      .flatMap((each) => shapeOf(each, root))
      .flatMap((each) => (each.items ? shapeOf(each.items, root) : [each]));
    shape = objects.flatMap<JsonSchema>(({ properties = {} }) =>
      Object.hasOwn(properties, name) ? (properties[name] as JsonSchema) : [],
    );
  }
  return shape.length > 0;
}
