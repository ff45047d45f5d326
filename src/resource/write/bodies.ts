import type { Context } from "../../core/contracts/context.ts";
import { after, attempt } from "../../core/contracts/maybe-promise.ts";
import type { StandardSchema } from "../../core/contracts/schema.ts";
import { jsonSchemaOf } from "../../core/contracts/schema.ts";
import { checkInput, isRefusal, validate } from "../../core/door.ts";
import { withoutAdded } from "../../schema/blank.ts";
import { guardedIn } from "../../schema/guarded.ts";
import type { Layout } from "../../schema/layout.ts";
import { layoutOf } from "../../schema/layout.ts";
import type { Validation } from "../../schema/schemas.ts";
import { schemaOf, validating, validationIn, withValidate, withValidation } from "../../schema/schemas.ts";
import type { Merging } from "../../schema/write.ts";
import { toJson } from "../../values/json.ts";
import type { JsonSchema } from "../../values/json-schema.ts";
import { shapeOf } from "../../values/json-schema.ts";
import { copyData, isData, mapValues } from "../../values/plain-data.ts";
import { isOpen, prune } from "../../values/prune.ts";
import { describe, fieldsOf, withoutNulls } from "../plan/fields.ts";
import type { Bodies, Received } from "../plan/item-parts.ts";
import { hasMark, mapMarked, standInFor, withMarkedOptional, withoutMarked } from "../plan/marks.ts";
import { relationsOf } from "../plan/relation.ts";
import type { AnyRow } from "../repository/repository.ts";

/** What a resource uses of a serializer. */
interface OwnSchema extends StandardSchema {
  layout: Layout;
  partial: StandardSchema;
  merging: Merging;
}

export function bodiesOf(body: StandardSchema, patch: StandardSchema | undefined): Bodies {
  // By request, and within that by the value that validation gave.
  const received = new WeakMap<object, Map<unknown, Received>>();
  const allOf = (ctx: Context) => [...(received.get(ctx)?.values() ?? [])];
  const hasGuards = guardedIn(body).length + guardedIn(patch).length > 0;
  const hasRelatedRules = [body, patch].some(
    (each) => each && isOwn(each) && each.merging.hasRules && relationsOf(each).length,
  );
  const rulesWait = (ctx: Context | undefined) => hasGuards || (hasRelatedRules && ctx?.method !== "POST");
  const inAction = (options: Parameters<typeof validationIn>[0]): Validation => ({
    byResource: true,
    judgedLater: true,
    rulesLater: rulesWait(validationIn(options).ctx),
  });
  const noting = (schema: StandardSchema): StandardSchema => {
    const noted: StandardSchema = withValidate(schema, (sent, options) =>
      after(schema["~standard"].validate(sent, validating(inAction(options), options)), (result) => {
        const { ctx, blank, text } = validationIn(options);
        if (!ctx || result.issues) return result;
        const readAgain = (other: unknown) => checkInput(ctx, "body", withValidation(noted, { blank }), other, text);
        const own = { sent, blank: blank ?? undefined, value: copyData(result.value as AnyRow), readAgain };
        received.set(ctx, (received.get(ctx) ?? new Map()).set(result.value, own));
        return result;
      }),
    );
    return noted;
  };
  const whole = isOwn(body) ? body : declaredOnly(body);
  const { partial, patched } = patchingOf(patch ?? body, !patch && whole);
  const mergingOf = (schema: StandardSchema) => (isOwn(schema) ? schema.merging : undefined);
  return {
    whole: noting(whole),
    partial: noting(partial),
    hasGuards,
    rulesWait,
    merging: { whole: mergingOf(body), patch: mergingOf(patch ?? body) },
    layout: layoutOf(body, describe(body, "input")),
    patchLayout: layoutOf(patch ?? body, describe(patch ?? body, "input")),
    patched,
    unchanged: (item, ctx) => unchangedBy(body, whole, item, ctx),
    received: (ctx) => allOf(ctx).at(-1),
    sentFor(ctx, item) {
      const own = received.get(ctx)?.get(item);
      return (own ? [own] : allOf(ctx)).map(({ sent, blank }) => withoutAdded(sent, blank));
    },
  };
}

/** `whole` is given where `schema` describes a whole item, and not a patch. */
function patchingOf(schema: StandardSchema, whole: StandardSchema | false): Pick<Bodies, "partial" | "patched"> {
  if (isOwn(schema)) {
    return {
      partial: schema.partial,
      patched: async (stored, _shown, ctx) => ({ value: await schema.merging.complete(stored, ctx.body, ctx) }),
    };
  }
  if (!whole) return { partial: declaredOnly(schema), patched: async (_stored, _shown, ctx) => ({ value: ctx.body }) };
  const fields = fieldsOf(schema, "input");
  const layout = layoutOf(schema, describe(schema, "input"));
  return {
    // The standard has no partial form, so a patch is judged once it is merged into the row.
    partial: schemaOf(
      () => withoutRequired(describe(whole, "input")),
      (value) => (isData(value) ? { value } : { issues: [{ code: "type", message: "Must be an object." }] }),
    ),
    patched(stored, shown, ctx) {
      const held = Object.fromEntries([...fields.keys()].map((name) => [name, asSent(stored[name])]));
      const check = async (base: AnyRow) => ({
        value: await checkInput(ctx, "body", whole, withoutNulls(mergePatch(base, ctx.body, layout) as AnyRow, fields)),
        before: await unchangedBy(schema, whole, withoutNulls(mergePatch(base, {}, layout) as AnyRow, fields), ctx),
      });
      return check(held).catch((error) => {
        // What a transform has stored may no longer fit the schema, while what is shown of it does.
        if (!isRefusal(error) || !isData(shown)) throw error;
        return check({ ...held, ...shown }).catch(() => Promise.reject(error));
      });
    },
  };
}

async function unchangedBy(body: StandardSchema, whole: StandardSchema, item: unknown, ctx: Context): Promise<unknown> {
  if (isOwn(body)) return undefined;
  // An object that is transformed as a whole cannot describe its result.
  const [taken = 0, given = 0] = (["input", "output"] as const).map(
    (side) => toJson(jsonSchemaOf(body, side) ?? {}).split('"properties"').length,
  );
  if (given >= taken) return undefined;
  const result = await attempt(
    () => validate(whole, item, ctx),
    () => ({ issues: [] }),
  );
  return result.issues ? undefined : result.value;
}

function isOwn(schema: StandardSchema): schema is OwnSchema {
  return schema["~standard"].vendor === "restline" && "merging" in schema;
}

/** Keeps a client from writing what is read-only, or what is undeclared: ArkType would pass `ownerId` on. */
function declaredOnly(given: StandardSchema): StandardSchema {
  const root = describe(given, "input");
  const schema = hasMark(root, "readOnly") ? withMarkedOptional(given, "readOnly") : given;
  const shape = isOpen(root) ? shapeOf(root, root) : undefined;
  const layout = hasMark(root, "readOnly") ? layoutOf(schema, describe(schema, "input")) : undefined;
  const dropStandIns = (value: unknown, own: Layout) =>
    mapMarked(value, own, "readOnly", (member, { required }) => (required ? undefined : member));
  return schemaOf(
    () => (layout ? withoutMarked(root, "readOnly") : root),
    (sent, options) => {
      const declared = shape ? prune(sent, shape, root) : sent;
      if (!layout) return schema["~standard"].validate(declared, options);
      return after(
        schema["~standard"].validate(mapMarked(declared, layout, "readOnly", standInFor), options),
        (result) => (result.issues ? result : { value: dropStandIns(result.value, layout) }),
      );
    },
  );
}

/** RFC 7396 §2, except that a null stays where the schema or the stored object has it as a value. */
function mergePatch(target: unknown, patch: unknown, layout: Layout | undefined): unknown {
  if (!isData(patch)) return patch;
  const merged = new Map(Object.entries(isData(target) ? target : {}).filter(([, value]) => value !== undefined));
  const places = new Map(layout?.(Object.keys(patch)).map((place) => [place.name, place]));
  for (const [key, value] of Object.entries(patch)) {
    const place = places.get(key);
    if (value === null && !place?.nullable && merged.get(key) !== null) merged.delete(key);
    else merged.set(key, mergePatch(merged.get(key), value, place?.inner));
  }
  return Object.fromEntries(merged);
}

function asSent(value: unknown): unknown {
  return value instanceof Date ? value.toJSON() : value;
}

function withoutRequired({ required, default: _, title, ...schema }: JsonSchema): JsonSchema {
  if (!schema.properties) return title ? { title, ...schema } : schema;
  return { ...schema, properties: mapValues(schema.properties, withoutRequired) };
}
