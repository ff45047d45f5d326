// An extra action's own `response`. Its handler gives bare rows, and a serializer with relations needs more of them.

import type { Context } from "../../core/contracts/context.ts";
import type { JsonSchemaOptions, StandardSchema, TwoWaySchema } from "../../core/contracts/schema.ts";
import { allRoutes } from "../../core/door.ts";
import { contextIn, schemaOf, withValidate } from "../../schema/schemas.ts";
import { setAt, valueAt } from "../../values/plain-data.ts";
import { enclose } from "../plan/fields.ts";
import { namesOf } from "../plan/names.ts";
import type { Plan } from "../plan/plan.ts";
import { planOfRoute } from "../plan/plan.ts";
import { isChild, relationsOf } from "../plan/relation.ts";
import type { AnyRow } from "../repository/repository.ts";
import { itemsOf } from "../view/items.ts";
import { showingOf } from "../view/showing.ts";

/** What is read here of a serializer and its fields. */
interface Kind {
  relation?: object;
  holdsRelation?: boolean;
  item?: { kind: Kind };
  members?: readonly { name: string; path: readonly string[]; field: { kind: Kind } }[];
}

/** Whether the response is the resource's item or a list of them, and has relations. */
export function showsItems(plan: Plan, response: TwoWaySchema): boolean {
  const kind = kindOf(response);
  return !!kind?.holdsRelation && (kind.item?.kind ?? kind) === kindOf(plan.response);
}

/** The same response, which first loads what its related fields show. */
export function withRelations(plan: Plan, response: TwoWaySchema): TwoWaySchema {
  const kind = kindOf(response);
  if (!kind?.holdsRelation) return response;
  const shown = response.representation as StandardSchema;
  if (showsItems(plan, response)) return { ...shown, ...itemsSchema(plan, !!kind.item) };
  return withValidate(shown, async (value, options) =>
    shown["~standard"].validate((await loaded(plan, kind, [value], contextIn(options)))[0], options),
  );
}

function itemsSchema(plan: Plan, isList: boolean): StandardSchema {
  const showing = showingOf(plan, plan.response, namesOf({}));
  const describe = (options: JsonSchemaOptions) =>
    isList
      ? enclose(showing.describe(options), "/items", (items) => ({ type: "array", items }))
      : showing.describe(options);
  return schemaOf(describe, async (value, options) => {
    if (isList !== Array.isArray(value))
      return { issues: [{ message: `Expected ${isList ? "a list" : "one item"}.` }] };
    const shown = await showing.show((isList ? value : [value]) as AnyRow[], contextIn(options));
    return { value: isList ? shown : shown[0] };
  });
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
  const related = members.filter(({ field }) => field.kind.relation);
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
  const related = (kind.members ?? []).filter(({ field }) => field.kind.relation);
  const fields = Object.fromEntries(related.map(({ name, field }) => [name, field]));
  const relations = relationsOf({ ...plan.response, representation: plan.response, fields } as TwoWaySchema);
  return { ...plan, relations, children: relations.filter(isChild), embed: undefined };
}

function kindOf(schema: TwoWaySchema): Kind | undefined {
  return schema.representation && (schema as { kind?: Kind }).kind;
}
