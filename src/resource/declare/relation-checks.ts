// A relation that, as it is declared, shows the wrong row, or gives away what the other resource hides.

import { misuse } from "../../core/contracts/errors.ts";
import type { Plan } from "../plan/plan.ts";
import type { Counting, Relation } from "../plan/relation.ts";
import { fieldsIn } from "../repository/repository.ts";
import { warnOfPartialReference } from "./address.ts";

export function checkRelation(plan: Plan, relation: Relation | Counting, target: Plan): void {
  const isCount = !("field" in relation);
  if (relation.kind === "one" || relation.to) warnOfPartialReference(plan, target);
  if (isCount) warnOfPartialReference(target, plan);
  const hidden = hiddenFieldBehind(relation, target);
  if (hidden && !statesPermissions(plan, relation.name)) {
    misuse(
      `"${relation.name}" of "${plan.name}" tells every caller of "${hidden}" in "${target.name}", which has permissions. ` +
        'Give it "permissions" too, or "permissions: []" if all may know.',
    );
  }
}

/** A field of the other resource that not all may see, and by which the relation chooses its rows. */
function hiddenFieldBehind(relation: Relation | Counting, target: Plan): string | undefined {
  const { repository: links, from, to } = relation;
  const where = "where" in relation && typeof relation.where === "object" ? fieldsIn(relation.where) : [];
  const read = from && !links ? [from, ...where] : where;
  const mirrors = target.relations.filter((other) => links && other.repository === links && other.from === to);
  return [...target.shownAs([]), ...target.listedAs([])].find(
    ({ name, path, guards, computed }) =>
      guards?.see.length && !computed && (read.includes(path[0] as string) || mirrors.some((it) => it.name === name)),
  )?.name;
}

function statesPermissions({ response, listResponse }: Plan, name: string): boolean {
  type Declared = { fields?: Record<string, { options?: { permissions?: unknown } }> };
  const fields = [response, listResponse].flatMap((schema) => (schema as Declared).fields?.[name] ?? []);
  return fields.every(({ options }) => options?.permissions);
}
