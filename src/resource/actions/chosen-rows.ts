// What the actions on the rows of a filter have in common.

import type { Condition } from "../../core/contracts/condition.ts";
import type { Context } from "../../core/contracts/context.ts";
import { refuse } from "../../core/contracts/errors.ts";
import { Gate } from "../access/gate.ts";
import { conditionsOf } from "../list/list-query.ts";
import type { Plan } from "../plan/plan.ts";
import type { AnyRow } from "../repository/repository.ts";

/** They are all loaded, for the hooks and the object permissions. */
const MOST_ROWS = 1000;

export interface Choice {
  gate: Gate;
  chosen: Condition[];
}

export async function choiceOf(plan: Plan, ctx: Context, verb: "change" | "delete"): Promise<Choice> {
  const chosen = await conditionsOf(plan, ctx);
  if (!chosen.length) refuse(400, "missing_filter", `Choose the items to ${verb} with a filter.`);
  if ((ctx.request.headers.get("if-match") ?? "*") !== "*") {
    refuse(412, "precondition_failed", `A filter's items have no ETag in common. Send no If-Match, or ${verb} each.`);
  }
  return { gate: await Gate.openMany(plan, ctx), chosen };
}

/** The rows that the filters give now, and on which the caller may act. */
export async function chosenRows({ gate, chosen }: Choice): Promise<AnyRow[]> {
  const orderBy = gate.plan.keys.map((field) => ({ field }));
  const found = await (await gate.rows(chosen)).find({ orderBy, limit: MOST_ROWS + 1 });
  if (found.length > MOST_ROWS) refuse(400, "too_many_items", `Narrow the filter to at most ${MOST_ROWS} items.`);
  return found;
}
