import type { Context } from "../../core/contracts/context.ts";
import type { Holder } from "../../schema/field-permissions.ts";
import { refusalToWrite, refuseField } from "../../schema/field-permissions.ts";
import { guardedIn } from "../../schema/guarded.ts";
import { valueAt } from "../../values/plain-data.ts";
import { wholeRow } from "../access/children.ts";
import { Gate } from "../access/gate.ts";
import { demandShownInVersion } from "../list/version-query.ts";
import type { Plan } from "../plan/plan.ts";
import type { AnyRow } from "../repository/repository.ts";
import { bodyChanges } from "../write/body-changes.ts";
import { demandNewItem } from "../write/new-fields.ts";

/** An action's own handler may never call `standard()`, so what validation has left to the action is judged before it. */
export async function judgeFieldsFirst(plan: Plan, action: string, ctx: Context): Promise<void> {
  await demandShownInVersion(plan, ctx);
  if (!plan.bodies?.rulesWait(ctx)) return;
  if (action === "update" || action === "replace") {
    const gate = await Gate.open(plan, ctx);
    const row = await gate.lookUp();
    if (row) await bodyChanges(gate, await wholeRow(gate, await ctx.authorize(row)), action === "replace");
    else if (action === "replace") await demandNewItem(plan, ctx, ctx.body as AnyRow);
    else await demandNamedWritable(plan, ctx);
  } else if (action === "bulkUpdate") {
    await demandNamedWritable(plan, ctx, "every");
  } else if (action === "create" || action === "bulkCreate") {
    for (const item of [ctx.body].flat()) await demandNewItem(plan, ctx, item as AnyRow);
  }
}

/** A patch of rows that the resource has not found, which the handler may yet write somewhere. */
async function demandNamedWritable({ bodies }: Plan, ctx: Context, holder: Holder = "some"): Promise<void> {
  const sent = bodies?.received(ctx)?.sent;
  for (const { path, guards } of guardedIn(bodies?.partial)) {
    const keys = path.split(".");
    const permission = valueAt(sent, keys) !== undefined && (await refusalToWrite(guards, ctx, holder));
    if (permission) refuseField(permission, keys);
  }
}
