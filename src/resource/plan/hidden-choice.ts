import type { Condition } from "../../core/contracts/condition.ts";
import { misuse } from "../../core/contracts/errors.ts";
import { guardedIn } from "../../schema/guarded.ts";
import { fieldsIn } from "../repository/repository.ts";
import type { Plan } from "./plan.ts";
import type { Counting, Relation } from "./relation.ts";

/**
 * Throws where a relation chooses its rows by a field of `target` that not all may see, and does not say who may see
 * the choice. A request asks too, since only then is a function's `where` known, or a resource that is declared later.
 */
export function demandOpenChoice(relation: Relation | Counting, target: Plan, where: Condition = true): void {
  const { name, statesPermissions, repository: links, from, to } = relation;
  if (statesPermissions || !(guardedIn(target.response).length || guardedIn(target.listResponse).length)) return;
  const read = [...(from && !links ? [from] : []), ...fieldsIn(where)];
  const mirrors = target.relations.filter((other) => links && other.repository === links && other.from === to);
  const hidden = [...target.shownAs([]), ...target.listedAs([])].find(
    ({ name, path, guards, computed }) =>
      guards?.see.length && !computed && (read.includes(path[0] as string) || mirrors.some((it) => it.name === name)),
  );
  if (!hidden) return;
  misuse(
    `"${name}" tells every caller of "${hidden.name}" in "${target.name}", which has permissions. ` +
      'Give it "permissions" too, or "permissions: []" if all may know.',
  );
}
