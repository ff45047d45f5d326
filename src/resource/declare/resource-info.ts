import type { Context } from "../../core/contracts/context.ts";
import type { OwnedField, RelatedField, ResourceInfo } from "../../core/contracts/resource-info.ts";
import type { Route } from "../../core/contracts/route.ts";
import type { TwoWaySchema } from "../../core/contracts/schema.ts";
import { isVariantOf } from "../../core/door.ts";
import { fieldsOf } from "../plan/fields.ts";
import type { Reached } from "../plan/list-parts.ts";
import { type NameIn, namesOf, namesWithin } from "../plan/names.ts";
import type { Plan } from "../plan/plan.ts";
import { type Relation, targetOfRelation } from "../plan/relation.ts";
import { labelsOf, relatedField } from "../view/choices.ts";
import { skipsOwnCode } from "./carry-over.ts";

/** What a page needs to know of the resource behind a route. */
export function resourceInfo(plan: Plan, route: Route): ResourceInfo {
  const nameIn = namesOf(route);
  const action = Object.entries(plan.routes).find(([, standard]) => isVariantOf(standard, route))?.[0];
  const { actions } = plan as { actions?: Record<string, { summary?: string }> };
  const relations = [...new Map([...plan.relations, ...plan.bodyRelations].map((each) => [each.name, each])).values()];
  return {
    name: plan.name,
    action,
    hasOwnSummary: !action || !!actions?.[action]?.summary,
    envelope: plan.envelope.item || undefined,
    labels: labelsOf(plan).map(nameIn),
    hiddenFrom: async (ctx) => (await hiddenFrom(plan, ctx)).map(nameIn),
    related: relations.flatMap((relation) => relatedIn(relation, route, nameIn)),
    owned: relations.filter(({ kind }) => kind === "owned").map((relation) => ownedField(relation, nameIn)),
  };
}

async function hiddenFrom({ filters, ordering }: Plan, ctx: Context): Promise<string[]> {
  const hidden: string[] = [];
  const uses = new Map<string, Pick<Reached, "shownIn">>(ordering);
  for (const filter of filters) uses.set(filter.name, filter);
  for (const [name, { shownIn }] of uses) if ((await shownIn?.(ctx)) === false) hidden.push(name);
  return hidden;
}

function relatedIn(relation: Relation, route: Route, nameIn: NameIn): RelatedField[] {
  const fieldFor = (each: Relation, path: string) => {
    const target = targetOfRelation(each);
    const { list } = target.routes;
    // A list's own handler or middleware may hide any row.
    return relatedField(each, nameIn(path), list && !skipsOwnCode(route, target, list) ? list : undefined);
  };
  if (relation.kind !== "owned") return [fieldFor(relation, relation.name)];
  return relation.inner.map((inner) => fieldFor(inner, `${relation.name}.${inner.name}`));
}

function ownedField({ name, item, repository, position, choosesKeys = false }: Relation, nameIn: NameIn): OwnedField {
  const fields = [...fieldsOf(item as TwoWaySchema, "output")];
  const [key = ""] = fields.find(([, { stored }]) => stored === (repository as { key: string }).key) ?? [];
  return { name: nameIn(name), key: namesWithin(nameIn, name)(key), choosesKeys, keepsOrder: !!position };
}
