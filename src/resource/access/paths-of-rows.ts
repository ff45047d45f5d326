import type { Context } from "../../core/contracts/context.ts";
import type { Route } from "../../core/contracts/route.ts";
import { contextFor } from "../../core/door.ts";
import type { Plan } from "../plan/plan.ts";
import { keyText } from "../plan/relation.ts";
import type { AnyRow } from "../repository/repository.ts";
import { Gate } from "./gate.ts";
import { addressOfRow, textOf } from "./lookup.ts";

type Params = Context["params"];

/** For each related row, the caller with the parameters of that row's own path, which its links are made from. */
export async function callersFor({ plan, caller, ctx }: Gate, rows: readonly AnyRow[]): Promise<Context[]> {
  const above = await parentParams(plan, rows, caller.params, ctx);
  return rows.map((row, at) => {
    const params = { ...caller.params, ...above[at], [plan.lookup.param]: addressOfRow(plan, row, caller) };
    return contextFor(caller, caller.route as Route, params);
  });
}

/** It reads the parents, in one query a level, only where a path names them by more than their key. */
async function parentParams(child: Plan, rows: readonly AnyRow[], known: Params, ctx: Context): Promise<Params[]> {
  if (!child.parent || child.parent.param in known) return [];
  const { plan, field, param } = child.parent;
  if (plan.lookup.field === plan.key && !plan.parent) {
    return rows.map((row) => ({ [param]: textOf(plan, plan.key, row[field], ctx) }));
  }
  const gate = await Gate.openRelated(plan, ctx, plan.guards.retrieve);
  const keys = [...new Set(rows.map((row) => row[field]))];
  const parents = (await (await gate?.rows([{ field: plan.key, op: "in", value: keys }]))?.find()) ?? [];
  const above = await parentParams(plan, parents, known, ctx);
  const byKey = new Map(
    parents.map((row, at) => [keyText(row[plan.key]), { ...above[at], [param]: addressOfRow(plan, row, ctx) }]),
  );
  return rows.map((row) => byKey.get(keyText(row[field])) ?? {});
}
