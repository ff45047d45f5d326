import type { Context } from "../../core/contracts/context.ts";
import type { Plan } from "../plan/plan.ts";
import { attachChildren, childQuery } from "../repository/children.ts";
import type { AnyRow } from "../repository/repository.ts";
import { findUnguarded, type Gate } from "./gate.ts";

/** The rows, each with its owned rows and the keys of its links, in one query a relation. What they have is kept. */
export async function withChildren(
  { children, key }: Pick<Plan, "children" | "key">,
  ctx: Context,
  rows: readonly AnyRow[],
): Promise<AnyRow[]> {
  const missing = children.filter(({ field }) => rows.some((row) => !(field in row)));
  if (!missing.length) return [...rows];
  const keys = rows.map((row) => row[key]);
  const loaded = await Promise.all(
    missing.map((child) => findUnguarded(child.repository, childQuery(child, keys), ctx)),
  );
  const whole = rows.map((row) => ({ ...row }));
  for (const [at, child] of missing.entries()) attachChildren(whole, key, child, loaded[at] ?? []);
  return whole;
}

export async function wholeRow({ plan, ctx }: Gate, row: AnyRow): Promise<AnyRow> {
  return plan.children.length ? ((await withChildren(plan, ctx, [row]))[0] as AnyRow) : row;
}
