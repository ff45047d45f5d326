// Declarations that work, and probably show or open more than was meant.

import type { Group } from "../../core/contracts/api.ts";
import { warn } from "../../core/contracts/errors.ts";
import type { PolicyOptions } from "../../core/contracts/policies.ts";
import type { Route } from "../../core/contracts/route.ts";
import { insideOf } from "../../core/door.ts";
import { isRead } from "../../http/method.ts";
import { setsGuards } from "../actions/extra.ts";
import { JOINED } from "../plan/list-parts.ts";
import type { Plan } from "../plan/plan.ts";
import { planOfRoute } from "../plan/plan.ts";
import { writableFields } from "../write/showable.ts";
import { paramsIn } from "./address.ts";
import type { Declaration } from "./register.ts";

export function warnOfLeaks(group: Group, path: string, plan: Plan): void {
  const { prefix, routes } = insideOf(group);
  const param = paramsIn(prefix + path).findLast((each) => !mayGoBy(plan, each));
  if (param) warn(`"${plan.name}" shows the same rows under every :${param}. Set "parent" or "scope".`);

  warnOfCursors(plan);
  for (const other of new Set(routes.flatMap((route) => planOfRoute(route) ?? []))) {
    warnOfEmbeds(plan, other);
    if (other !== plan) warnOfEmbeds(other, plan);
  }
}

/** Whether a parameter of the path may choose the rows of a resource, or of one above it. */
function mayGoBy({ parent, scope, where, keyParams }: Plan, param: string): boolean {
  if (scope || where || keyParams.some((each) => each.param === param)) return true;
  return !!parent && (parent.param === param || mayGoBy(parent.plan, param));
}

/** An action that may write, with no guards of its own, in a resource whose standard writes have theirs. */
export function warnOfOpenAction(
  plan: Plan,
  { method, onItem, rest, options }: Declaration,
  actions: Record<string, PolicyOptions>,
): void {
  const standard = method === "DELETE" && !rest ? ["delete"] : ["update", "replace"];
  const guarded = standard.find((action) => setsGuards(actions[action]));
  if (!onItem || isRead(method, options) || setsGuards(options) || !guarded) return;
  warn(`${method} ${plan.name}${rest} does not have the guards of "${guarded}". Give it "permissions" of its own.`);
}

/** `embed` has no scope, so a key that a client writes can name a row that `guarding` closes to that client. */
function warnOfEmbeds(plan: Plan, guarding: Plan): void {
  if (!guarding.scope && !guarding.where && !guarding.parent && !judgesRows(guarding.guards.retrieve)) return;
  for (const [name, { source }] of Object.entries(plan.embed ?? {})) {
    const isChosen = source && source.from !== plan.parent?.field && writableFields(plan).includes(source.from);
    if (!isChosen || source.repository !== guarding.repository) continue;
    warn(
      `"${plan.name}" embeds "${name}" by "${source.from}", which a client writes, and so shows rows that "${guarding.name}" hides. ` +
        `Use related(${guarding.name}, { source: "${source.from}" }) in its serializer.`,
    );
  }
}

function judgesRows(route: Route | undefined): boolean {
  return !!route?.permissions.some(({ allowsObject }) => allowsObject);
}

/** A cursor holds the values that its row is ordered by. */
export function warnOfCursors({ name, pagination, listedAs, keys, defaultOrder, ordering }: Plan): void {
  if (!pagination?.showsOrder) return;
  const shown = listedAs([]).filter(({ writeOnly, computed }) => !writeOnly && !computed);
  const isHidden = (field: string) => !keys.includes(field) && !shown.some(({ path }) => path.join() === field);
  const isJoined = (field: string) => field.startsWith(JOINED);
  const ordered = { defaultOrdering: defaultOrder, ordering: [...ordering.values()] };
  for (const [option, orders] of Object.entries(ordered)) {
    const hidden = orders.find(({ field }) => !isJoined(field) && isHidden(field));
    if (!hidden) continue;
    warn(
      `The cursors of "${name}" hold "${hidden.field}", which its items hide. Take it out of "${option}", or page by number.`,
    );
  }
}
