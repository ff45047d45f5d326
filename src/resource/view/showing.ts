import type { Context } from "../../core/contracts/context.ts";
import type { MaybePromise } from "../../core/contracts/maybe-promise.ts";
import { after, isPromise } from "../../core/contracts/maybe-promise.ts";
import type { JsonSchemaOptions, TwoWaySchema } from "../../core/contracts/schema.ts";
import { responseCheck } from "../../core/door.ts";
import type { HoldsGuarded } from "../../schema/guarded.ts";
import { guardedAround } from "../../schema/guarded.ts";
import { RELATED } from "../../schema/relations.ts";
import { withValidation } from "../../schema/schemas.ts";
import type { JsonSchema } from "../../values/json-schema.ts";
import { outputOf } from "../plan/fields.ts";
import type { NameIn } from "../plan/names.ts";
import type { Plan } from "../plan/plan.ts";
import type { AnyRow } from "../repository/repository.ts";
import { EXPANDED, withExpanded } from "./expand.ts";
import { expanded } from "./expansions.ts";
import { askedFields, itemsOf, onlyFields, showsRelated } from "./items.ts";
import { withExpandable } from "./versions.ts";

/** How the routes of one version show rows: with the fields that `?fields=` asks for, and those that `?expand=` does. */
export interface Showing extends HoldsGuarded {
  describe(options: JsonSchemaOptions): JsonSchema;
  show(rows: readonly AnyRow[], ctx: Context): MaybePromise<unknown[]>;
}

export function showingOf(plan: Plan, item: TwoWaySchema, nameIn: NameIn, isList = false): Showing {
  const { expandable } = plan;
  const relations = (isList && plan.listRelations) || plan.relations;
  const whole = responseCheck(item);

  function represent(items: readonly AnyRow[], ctx: Context): MaybePromise<unknown[]> {
    const [fields, only] = [askedFields(ctx), onlyFields(plan, ctx)];
    const check = only ? responseCheck(withValidation(item.representation ?? item, { only })) : whole;
    const shown = items.map((each) => check(each, ctx));
    return after(shown.some(isPromise) ? Promise.all(shown) : shown, (all) =>
      fields ? all.map((each) => picked(each, fields)) : all,
    );
  }

  async function representRelated(rows: readonly AnyRow[], ctx: Context): Promise<unknown[]> {
    // A handler of the app's own gives bare rows.
    const isLoaded = rows.every((row) => RELATED in row);
    const items = await withExpanded(
      plan,
      ctx,
      isLoaded ? rows : await itemsOf(plan, ctx, rows, onlyFields(plan, ctx)),
    );
    return (await represent(items, ctx)).map((shown, at) => expanded(relations, shown, items[at]?.[EXPANDED], nameIn));
  }

  return {
    ...guardedAround(item),
    describe: ({ libraryOptions }) =>
      withExpandable(outputOf(item), relations, expandable, nameIn, libraryOptions?.version as string | undefined),
    show: showsRelated(plan) ? representRelated : represent,
  };
}

function picked(shown: unknown, fields: readonly string[]): AnyRow {
  return Object.fromEntries(Object.entries(shown as AnyRow).filter(([name]) => fields.includes(name)));
}
