import type { Context } from "../../core/contracts/context.ts";
import { refuse } from "../../core/contracts/errors.ts";
import { jsonSchemaOf } from "../../core/contracts/schema.ts";
import { reachOf, visibleRows } from "../access/visible-rows.ts";
import type { Plan } from "../declare/plan.ts";
import { conditionsOf } from "../list/list-query.ts";
import { refuseParam } from "../list/params.ts";

/** They are all loaded, for the hooks and the object permissions. */
const MOST_ROWS = 1000;

/** Removes the rows that the filters choose and the caller may delete, in one step: all of them or none. */
export async function bulkDelete(plan: Plan, ctx: Context): Promise<undefined> {
  refuseStrays(ctx);
  const chosen = await conditionsOf(plan, ctx);
  if (!chosen.length) refuse(400, "missing_filter", "Choose the items to delete with a filter.");
  const { repository } = plan;
  const reach = await reachOf(plan, ctx);
  const rows = await (await visibleRows(plan, ctx, reach, chosen)).find({ limit: MOST_ROWS + 1 });
  if (rows.length > MOST_ROWS) refuse(400, "too_many_items", `Narrow the filter to at most ${MOST_ROWS} items.`);
  for (const row of rows) await plan.beforeDelete?.(row, ctx);

  // The conditions are asked again in the write, since a row may have changed hands after it was read.
  const permitted = await Promise.all(ctx.policies.permissions.map(async (each) => (await each.where?.(ctx)) ?? true));
  const read = { field: repository.key, op: "in", value: rows.map((row) => row[repository.key]) } as const;
  const count = await repository.delete({ and: [read, reach.where, ...chosen, ...permitted] }, ctx.env);
  if (!plan.afterDelete) return;
  const spared = count < rows.length ? await repository.find({ where: read }, ctx.env) : [];
  const left = new Set(spared.map((row) => row[repository.key]));
  for (const row of rows) if (!left.has(row[repository.key])) await plan.afterDelete(row, ctx);
}

/** A list passes over a filter that is misspelt or empty. Here that would delete more than was meant. */
function refuseStrays({ url, route, version, policies }: Context): void {
  const filters = (route?.query && jsonSchemaOf(route.query, "input")?.properties) ?? {};
  const others = [
    "format",
    ...Object.keys((version && policies.versioning?.describe?.(version).query) || {}),
    ...policies.authenticators.map(({ securityScheme }) => securityScheme?.in === "query" && securityScheme.name),
  ];
  for (const [name, value] of url.searchParams) {
    if (others.includes(name)) continue;
    if (!Object.hasOwn(filters, name)) refuseParam(name, "There is no such filter.");
    if (!value.trim()) refuseParam(name, "Give this filter a value.");
  }
}
