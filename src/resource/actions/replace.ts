import type { Context } from "../../core/contracts/context.ts";
import { HttpError, refuse } from "../../core/contracts/errors.ts";
import type { Reply } from "../../core/contracts/reply.ts";
import { permitsObject } from "../../core/door.ts";
import { wholeRow } from "../access/children.ts";
import { Gate, refuseMissing } from "../access/gate.ts";
import { readAddress } from "../access/lookup.ts";
import type { Plan } from "../plan/plan.ts";
import type { AnyRow } from "../repository/repository.ts";
import { checkConditions, demandIfMatch, saved } from "../view/etags.ts";
import { bodyChanges } from "../write/body-changes.ts";
import { insertRow, updateRow } from "../write/write-row.ts";
import { created } from "./create.ts";

export async function replace(plan: Plan, ctx: Context): Promise<Reply<AnyRow>> {
  const gate = await Gate.open(plan, ctx);
  const { field } = plan.lookup;
  let row = await gate.lookUp();
  if (!row && plan.createByPut) {
    const creating = await creatingGate(gate);
    if (!creating) refuse(403, "permission_denied", "There is no such item, and you may not create one.");
    await checkConditions(plan, ctx, undefined);
    const inserted = await insertRow(creating, ctx.body as AnyRow, { [field]: newAddress(plan, ctx) }).catch(
      async (error) => {
        // Another request may have made the item in the meantime, and then this one replaces it.
        row = error instanceof HttpError && error.status === 409 ? await gate.lookUp() : undefined;
        if (!row) throw error;
      },
    );
    if (inserted) return created(plan, ctx, inserted);
  }
  const target = { gate, row: await wholeRow(gate, await ctx.authorize(row ?? refuseMissing(plan))) };
  demandIfMatch(plan, ctx);
  const fixed = plan.createByPut ? { [field]: target.row[field] } : {};
  return saved(plan, ctx, await updateRow(target, (stored) => bodyChanges(gate, stored, true), fixed));
}

export async function mayReplace(plan: Plan, ctx: Context): Promise<boolean> {
  const gate = await Gate.open(plan, ctx);
  const row = await gate.lookUp();
  return row ? permitsObject(ctx, row) : !!plan.createByPut && !!(await creatingGate(gate));
}

/** A PUT that creates stands in for `create`, where there is one. */
async function creatingGate(gate: Gate): Promise<Gate | undefined> {
  const { plan, caller } = gate;
  return plan.guards.create ? Gate.openAs(plan, plan.guards.create, caller) : gate;
}

function newAddress({ lookup }: Plan, ctx: Context): unknown {
  const outcome = readAddress(ctx.params[lookup.param] as string, lookup.schema ?? {});
  if (outcome.message === undefined) return outcome.value;
  refuse(400, "invalid_params", `Invalid params: /${lookup.param}: ${outcome.message}`);
}
