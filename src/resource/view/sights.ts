import type { Context } from "../../core/contracts/context.ts";
import type { Sight } from "../../core/contracts/extras.ts";
import type { Route } from "../../core/contracts/route.ts";
import { sightsIn } from "../../schema/sights.ts";
import { relatedCaller } from "../access/related-caller.ts";
import type { Plan } from "../plan/plan.ts";
import type { Relation } from "../plan/relation.ts";
import { targetOfRelation } from "../plan/relation.ts";

/** The fields of a resource that not all may see, the items that its answers can expand, and their fields. */
export function sightsOf(plan: Plan, version: string | undefined): Sight[] {
  const targets = new Set(targetsOf(plan.relations));
  for (const target of targets) for (const further of targetsOf(target.relations)) targets.add(further);
  const related = [...targets].flatMap((target): Sight[] => {
    const callerFor = async (ctx: Context) =>
      (await relatedCaller(target, ctx, target.guards.related as Route))?.caller;
    return [
      { name: target.name, guard: target.guards, rowsFor: async (ctx) => !!(await callerFor(ctx)) },
      ...sightsIn(target.response, target.name, callerFor),
      ...sightsIn(target.views.get(version ?? "")?.schema, `${target.name} ${version}`, callerFor),
    ];
  });
  return [...sightsIn(plan.response, "item"), ...related];
}

function targetsOf(relations: readonly Relation[]): Plan[] {
  return relations.flatMap((relation) => (relation.resource ? targetOfRelation(relation) : targetsOf(relation.inner)));
}
