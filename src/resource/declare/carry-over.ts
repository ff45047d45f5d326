// A route that does another action's work passes that action's guards. It cannot run its handler or its middleware,
// which answer a request of their own, so a rule that stands there is told of.

import { misuse, warn } from "../../core/contracts/errors.ts";
import type { Route } from "../../core/contracts/route.ts";
import { paramNamesIn } from "../../http/path-pattern.ts";
import { targetIn } from "../../schema/relations.ts";
import { parentAt } from "../access/related-caller.ts";
import { demandOpenChoice } from "../plan/hidden-choice.ts";
import type { Plan } from "../plan/plan.ts";
import type { Counting, Relation } from "../plan/relation.ts";
import { writableFields } from "../write/showable.ts";
import { warnOfPartialReference } from "./address.ts";

/** Tells of the standard actions that stand in for others. */
export function warnOfStandIns(plan: Plan): void {
  const { name, routes, guards, parent, softDelete } = plan;
  const tell = (who: string, own: Route | undefined, model: Route | undefined) =>
    warnOfOwnCode(who, own ? [own] : [], plan, model);
  const hasHandler = (action: string) => !!plan.actions?.[action]?.handler;
  if (!hasHandler("bulkCreate")) tell(`POST ${name}/bulk`, routes.bulkCreate, guards.create);
  if (!hasHandler("bulkDelete")) tell(`DELETE ${name} by filter`, routes.bulkDelete, routes.delete);
  if (routes.bulkUpdate && !hasHandler("bulkUpdate")) {
    refuseOwnCode(`PATCH ${name} by filter`, [routes.bulkUpdate], plan, routes.update);
  }
  if (plan.createByPut && !hasHandler("replace")) tell(`A PUT that creates in ${name}`, routes.replace, guards.create);
  if (softDelete && writableFields(plan).includes(softDelete)) {
    tell(`A write of "${softDelete}" in ${name}`, routes.update ?? routes.replace, routes.delete);
  }
  if (parent) warnOfOwnCode(`"${name}"`, Object.values(routes), parent.plan, parent.plan.guards.retrieve);
}

/**
 * Tells of the resources that this one's fields are related to. Those that are not declared yet are left for the
 * function that it gives, which can be called again and again.
 */
export function warnOfRelated(plan: Plan): () => void {
  const flat = (relations: readonly Relation[]): Relation[] =>
    relations.flatMap((relation) => (relation.resource ? [relation] : flat(relation.inner)));
  const waiting = new Set([
    ...flat([...plan.relations, ...plan.bodyRelations]),
    ...plan.countings,
    ...plan.listCountings,
  ]);
  const told = new Set<Plan>();
  const judged = new Set<string>();
  const check = () => {
    for (const relation of waiting) {
      const target = targetIn<Plan>(relation);
      if (!target) continue;
      waiting.delete(relation);
      const where = "where" in relation && typeof relation.where === "object" ? relation.where : true;
      demandOpenChoice(relation, target, where);
      // A field of both an item and a list is here twice.
      if (!judged.has(relation.name)) warnOfReferences(plan, relation, target);
      judged.add(relation.name);
      if (told.has(target)) continue;
      told.add(target);
      const who = `"${relation.name}" of "${plan.name}"`;
      warnOfOwnCode(who, Object.values(plan.routes), target, target.guards.related);
      warnOfParams(who, plan, target);
    }
  };
  check();
  return check;
}

function warnOfReferences(plan: Plan, relation: Relation | Counting, target: Plan): void {
  if (relation.kind === "one" || relation.to) warnOfPartialReference(plan, target);
  if (!("field" in relation)) warnOfPartialReference(target, plan);
}

export function warnOfOwnCode(who: string, own: readonly Route[], plan: Plan, model: Route | undefined): void {
  const message = passedBy(who, own, plan, model);
  if (message) warn(message);
}

/** The same for an option that has never started with such a mistake. */
export function refuseOwnCode(who: string, own: readonly Route[], plan: Plan, model: Route | undefined): void {
  const message = passedBy(who, own, plan, model);
  if (message) misuse(message);
}

/** Whether a route would pass by code of `model` that may refuse a caller or hide a row. */
export function skipsOwnCode(own: Route, plan: Plan, model: Route): boolean {
  return !!passedBy("", [own], plan, model);
}

function passedBy(who: string, own: readonly Route[], plan: Plan, model: Route | undefined): string | undefined {
  if (!model || !own.length) return undefined;
  const action = Object.keys(plan.routes).find((name) => plan.routes[name] === model);
  const named = action ?? Object.entries({ create: plan.guards.create }).find(([, it]) => it === model)?.[0];
  const { handler, restricts } = plan.actions?.[named ?? "retrieve"] ?? {};
  const lacksMiddleware = model.middleware.some(
    (layer) => !("restricts" in layer && !layer.restricts) && own.some(({ middleware }) => !middleware.includes(layer)),
  );
  const parts = [action && handler && "handler", lacksMiddleware && "middleware"].filter(Boolean);
  if (!parts.length || restricts === false) return undefined;
  return (
    `${who} does not run the ${parts.join(" and ")} of ${plan.name}.${named ?? "retrieve"}. ` +
    `Move what that refuses or hides into "permissions", "where" or a hook, and set "restricts: false" on that action.`
  );
}

/** The other resource's `scope` and `where` are given this request's parameters. */
function warnOfParams(who: string, plan: Plan, target: Plan): void {
  const [here, there] = [plan, target].map(({ guards }) => guards.list?.path ?? "") as [string, string];
  for (let owner: Plan | undefined = target; owner; owner = owner.parent?.plan) {
    if (!owner.scope && !owner.where) continue;
    for (const param of paramNamesIn(owner.guards.list?.path ?? "").filter((each) => !parentAt(target, each))) {
      const isLacking = !paramNamesIn(here).includes(param);
      if (!isLacking && wordBefore(here, param) === wordBefore(there, param)) continue;
      const fault = isLacking ? `${here} has no :${param}` : `:${param} may be another thing in ${here}`;
      warn(
        `${who} is related to ${there}, whose "scope" or "where" may read :${param}, but ${fault}. ` +
          `Give "${owner.name}" a "parent" for it, or put both under one path.`,
      );
      return;
    }
  }
}

function wordBefore(path: string, param: string): string | undefined {
  const segments = path.split("/");
  return segments[segments.findIndex((segment) => paramNamesIn(segment).includes(param)) - 1];
}
