import type { Context } from "../../core/contracts/context.ts";
import { after, type MaybePromise } from "../../core/contracts/maybe-promise.ts";
import { jsonSchemaOf, type StandardSchema } from "../../core/contracts/schema.ts";
import { checkInput } from "../../core/request/validate.ts";
import { schemaOf } from "../../describe/schemas.ts";
import { type JsonSchema, shapeOf } from "../../http/json-schema.ts";
import { isOpen, prune } from "../../http/prune.ts";
import { describe, type FieldInfo, fieldsOf, isRecord, withoutNulls } from "../declare/fields.ts";
import type { AnyRow } from "../repository/repository.ts";

/** How request bodies become changes to a row. A serializer is one as it stands. */
export interface Bodies extends StandardSchema {
  partial: StandardSchema;
  merge(stored: AnyRow, patch: unknown, ctx: Context): MaybePromise<AnyRow>;
  replace(stored: AnyRow, value: unknown): AnyRow;
}

type Shown = ReadonlyMap<string, FieldInfo>;

/** Gives any Standard Schema what it lacks for PUT and PATCH. `shown` are the fields of the response. */
export function bodiesOf(body: StandardSchema, patch: StandardSchema | undefined, shown: Shown): Bodies {
  const own = body["~standard"].vendor === "restline" && "merge" in body ? (body as Bodies) : undefined;
  const bodies = own ?? plainBodies(body, shown);
  if (!patch) return bodies;
  if (patch["~standard"].vendor === "restline" && "merge" in patch) {
    return { ...bodies, partial: (patch as Bodies).partial, merge: (patch as Bodies).merge };
  }
  const merge = (stored: AnyRow, changes: unknown) =>
    Object.fromEntries(Object.entries(changes as AnyRow).map(([key, value]) => [key, mergePatch(stored[key], value)]));
  return { ...bodies, partial: declaredOnly(patch), merge };
}

function plainBodies(body: StandardSchema, shown: Shown): Bodies {
  const whole = declaredOnly(body);
  const fields = fieldsOf(body, "input");
  const kept = jsonSchemaOf(body, "output")?.properties;
  // A client cannot be asked to send back what it never sees.
  const seen = new Set([...shown.values()].map(({ stored }) => stored));
  const cleared = [...fields].filter(
    ([name, { schema }]) => seen.has(name) && !schema.writeOnly && (!kept || name in kept),
  );
  return {
    ...whole,
    // The standard has no partial form, so a patch is judged once it is merged into the row.
    partial: schemaOf(
      () => withoutRequired(describe(body, "input")),
      (value) => (isRecord(value) ? { value } : { issues: [{ code: "type", message: "Must be an object." }] }),
    ),
    async merge(stored, sent, ctx) {
      const patch = sent as AnyRow;
      const merged = [...fields.keys()].flatMap((name) => {
        const held = stored[name] instanceof Date ? stored[name].toJSON() : stored[name];
        const value = Object.hasOwn(patch, name) ? mergePatch(held, patch[name]) : held;
        return value === undefined ? [] : [[name, value]];
      });
      const value = (await checkInput(ctx, "body", whole, withoutNulls(Object.fromEntries(merged), fields))) as AnyRow;
      // What the patch does not name is not written, so a transform is never applied to its own result.
      const named = Object.keys(patch).filter((name) => fields.has(name) && (!kept || name in kept));
      const derived = Object.keys(value).filter((name) => !fields.has(name));
      return Object.fromEntries([...named, ...derived].map((name) => [name, value[name] ?? null]));
    },
    replace: (_, value) => ({ ...Object.fromEntries(cleared.map(([name]) => [name, null])), ...(value as AnyRow) }),
  };
}

/** ArkType keeps keys that it does not declare, and a client must not get to write `id` or `ownerId` that way. */
function declaredOnly(schema: StandardSchema): StandardSchema {
  const root = describe(schema, "input");
  const shape = isOpen(root) ? shapeOf(root, root) : undefined;
  return schemaOf(
    () => root,
    (value, options) =>
      after(shape ? prune(value, shape, root) : value, (cut) => schema["~standard"].validate(cut, options)),
  );
}

/** RFC 7396 §2. */
function mergePatch(target: unknown, patch: unknown): unknown {
  if (!isRecord(patch)) return patch;
  const merged = new Map(isRecord(target) ? Object.entries(target) : []);
  for (const [key, value] of Object.entries(patch)) {
    if (value === null) merged.delete(key);
    else merged.set(key, mergePatch(merged.get(key), value));
  }
  return Object.fromEntries(merged);
}

function withoutRequired({ required, default: _, title, ...schema }: JsonSchema): JsonSchema {
  if (!schema.properties) return title ? { title, ...schema } : schema;
  const properties = Object.entries(schema.properties).map(([name, field]) => [name, withoutRequired(field)]);
  return { ...schema, properties: Object.fromEntries(properties) };
}
