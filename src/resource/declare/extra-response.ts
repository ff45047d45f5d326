// An extra action's own `response`. Its handler gives bare rows, and a serializer with relations needs more of them.

import type { Context } from "../../core/contracts/context.ts";
import type { RouteOptions } from "../../core/contracts/route.ts";
import type { StandardSchema, TwoWaySchema } from "../../core/contracts/schema.ts";
import { allRoutes } from "../../core/door.ts";
import { contextIn, withValidate } from "../../schema/schemas.ts";
import { setAt, valueAt } from "../../values/plain-data.ts";
import { namesOf } from "../plan/names.ts";
import type { Plan } from "../plan/plan.ts";
import { planOfRoute } from "../plan/plan.ts";
import { countingsOf, isChild, relationsOf } from "../plan/relation.ts";
import type { AnyRow } from "../repository/repository.ts";
import { itemsOf } from "../view/items.ts";
import type { Showing } from "../view/showing.ts";
import { showingOf } from "../view/showing.ts";
import type { Variant } from "./each-version.ts";
import { inEachVersion } from "./each-version.ts";
import { itemSchema, pageSchema } from "./envelope.ts";

/** What is read here of a serializer and its fields. */
interface Kind {
  relation?: object;
  count?: object;
  holdsRelation?: boolean;
  item?: { kind: Kind };
  members?: readonly { name: string; path: readonly string[]; field: { kind: Kind } }[];
}

/** Whether the response is the resource's own serializer, or a list of that. */
export function showsItems(plan: Plan, response: TwoWaySchema): boolean {
  const kind = kindOf(response);
  return !!kind && (kind.item?.kind ?? kind) === kindOf(plan.response);
}

/** For such a response: the items as the standard actions show them, in the caller's version and with no envelope. */
export function itemsSchemas(plan: Plan, { response, adapters }: RouteOptions): RouteOptions {
  const isList = !!kindOf(response as TwoWaySchema)?.item;
  const build = (variant: Variant) => {
    const showing = showingOf(plan, variant.response ?? plan.response, namesOf(variant));
    return { response: isList ? listSchema(showing) : itemSchema(showing, undefined) };
  };
  if (adapters) return { response: { ...response?.representation, ...build({}).response } };
  const schemas = inEachVersion(plan, { response: plan.response }, build);
  const { adapters: adapted } = schemas;
  if (!adapted) return schemas;
  // The resource's `upQuery` is written for its list, and not for the action's own parameters.
  return { ...schemas, adapters: (own, ...rest) => adapted(own, ...rest).map((it) => ({ ...it, query: own.query })) };
}

/** The same response, which first loads what its related fields show. */
export function withRelations(plan: Plan, response: TwoWaySchema): TwoWaySchema {
  const kind = kindOf(response);
  if (!kind?.holdsRelation) return response;
  const shown = response.representation as StandardSchema;
  return withValidate(shown, async (value, options) =>
    shown["~standard"].validate((await loaded(plan, kind, [value], contextIn(options)))[0], options),
  );
}

function listSchema(showing: Showing): StandardSchema {
  const page = pageSchema(showing, { results: false }, []);
  return withValidate(page, (results, options) =>
    Array.isArray(results)
      ? page["~standard"].validate({ results }, options)
      : { issues: [{ message: "Expected a list." }] },
  );
}

/** Copies of the values of one field. All the rows at one place in the response share their queries. */
async function loaded(plan: Plan, kind: Kind, values: readonly unknown[], ctx: Context): Promise<unknown[]> {
  const present = values.filter((value) => (kind.item ? Array.isArray(value) : value && typeof value === "object"));
  let whole: unknown[];
  if (kind.item) {
    const items = await loaded(plan, kind.item.kind, present.flat(), ctx);
    whole = (present as unknown[][]).map(({ length }) => items.splice(0, length));
  } else whole = await loadedObjects(plan, kind, present as AnyRow[], ctx);
  const byValue = new Map(present.map((value, at) => [value, whole[at]]));
  return values.map((value) => byValue.get(value) ?? value);
}

async function loadedObjects(plan: Plan, kind: Kind, rows: readonly AnyRow[], ctx: Context): Promise<AnyRow[]> {
  const { members = [] } = kind;
  const related = members.filter(isRelated);
  const items = related.length ? await itemsOf(planFor(plan, kind, ctx), ctx, rows) : rows.map((row) => ({ ...row }));
  for (const { path, field } of members.filter(({ field }) => field.kind.holdsRelation)) {
    const values = items.map((item) => valueAt(item, path));
    const inner = await loaded(plan, field.kind, values, ctx);
    for (const [at, item] of items.entries()) setAt(item, path, inner[at]);
  }
  return items;
}

/** That of the resource whose serializer it is. Any other serializer shows the rows of the action's own resource. */
function planFor(plan: Plan, kind: Kind, ctx: Context): Plan {
  const owner = [plan, ...allRoutes(ctx).map(planOfRoute)].find((each) => each && kindOf(each.response) === kind);
  if (owner) return owner;
  const related = (kind.members ?? []).filter(isRelated);
  const fields = Object.fromEntries(related.map(({ name, field }) => [name, field]));
  const schema = { ...plan.response, representation: plan.response, fields } as TwoWaySchema;
  const relations = relationsOf(schema);
  return { ...plan, relations, children: relations.filter(isChild), countings: countingsOf(schema), embed: undefined };
}

function isRelated({ field }: { field: { kind: Kind } }): boolean {
  return !!(field.kind.relation ?? field.kind.count);
}

function kindOf(schema: TwoWaySchema): Kind | undefined {
  return schema.representation && (schema as { kind?: Kind }).kind;
}
