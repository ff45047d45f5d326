import type { OwnedField, RelatedField, ResourceInfo } from "../../core/contracts/resource-info.ts";
import type { Route } from "../../core/contracts/route.ts";
import type { TwoWaySchema } from "../../core/contracts/schema.ts";
import { isVariantOf } from "../../core/door.ts";
import { fieldsOf } from "../plan/fields.ts";
import { type NameIn, namesOf, namesWithin } from "../plan/names.ts";
import type { Plan } from "../plan/plan.ts";
import type { Relation } from "../plan/relation.ts";
import { labelsOf, relatedField } from "../view/choices.ts";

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
    related: relations.flatMap((relation) => relatedIn(relation, nameIn)),
    owned: relations.filter(({ kind }) => kind === "owned").map((relation) => ownedField(relation, nameIn)),
  };
}

function relatedIn(relation: Relation, nameIn: NameIn): RelatedField[] {
  if (relation.kind !== "owned") return [relatedField(relation, nameIn(relation.name))];
  return relation.inner.map((inner) => relatedField(inner, nameIn(`${relation.name}.${inner.name}`)));
}

function ownedField({ name, item, repository, choosesKeys = false }: Relation, nameIn: NameIn): OwnedField {
  const fields = [...fieldsOf(item as TwoWaySchema, "output")];
  const [key = ""] = fields.find(([, { stored }]) => stored === (repository as { key: string }).key) ?? [];
  return { name: nameIn(name), key: namesWithin(nameIn, name)(key), choosesKeys };
}
