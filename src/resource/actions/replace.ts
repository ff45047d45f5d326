import type { Context } from "../../core/contracts/context.ts";
import { HttpError, refuse } from "../../core/contracts/errors.ts";
import type { Reply } from "../../core/contracts/reply.ts";
import { wholeRow } from "../access/children.ts";
import { Gate } from "../access/gate.ts";
import { readAddress, refuseMissing, valuesNamed } from "../access/lookup.ts";
import { chargeAs } from "../access/stand-in.ts";
import type { Bodies } from "../plan/item-parts.ts";
import type { Plan } from "../plan/plan.ts";
import { targetOfRelation } from "../plan/relation.ts";
import type { AnyRow } from "../repository/repository.ts";
import { checkConditions, demandIfMatch, saved } from "../view/etags.ts";
import { demandValues } from "../write/fixed-fields.ts";
import { keysByKey, storedRelations } from "../write/resolve.ts";
import { updateByBody } from "../write/update-by-body.ts";
import { insertRow } from "../write/write-row.ts";
import { created } from "./create.ts";

export async function replace(plan: Plan, ctx: Context): Promise<Reply<AnyRow>> {
  const gate = await Gate.open(plan, ctx);
  const { field } = plan.lookup;
  let row = await gate.lookUp();
  if (!row && plan.createByPut) {
    const creating = await creatingGate(gate);
    if (!creating) refuse(403, "permission_denied", "There is no such item, and you may not create one.");
    await chargeAs(creating);
    await checkConditions(plan, ctx, undefined);
    const address = { [field]: await newAddress(plan, ctx) };
    const { layout, received } = plan.bodies as Bodies;
    demandValues(address, { layout, sent: received(ctx)?.sent, changes: ctx.body as AnyRow });
    const inserted = await insertRow(creating, ctx.body as AnyRow, address).catch(async (error) => {
      // Another request may have made the item in the meantime, and then this one replaces it.
      row = error instanceof HttpError && error.status === 409 ? await gate.lookUp() : undefined;
      if (!row) throw error;
    });
    if (inserted) return created(creating, inserted);
  }
  const target = { gate, row: await wholeRow(gate, await ctx.authorize(row ?? refuseMissing(plan))) };
  demandIfMatch(plan, ctx);
  const fixed = plan.createByPut ? { [field]: target.row[field] } : {};
  return saved(plan, ctx, await updateByBody(target, true, fixed));
}

export async function mayReplace(plan: Plan, ctx: Context): Promise<boolean> {
  const gate = await Gate.open(plan, ctx);
  const row = await gate.lookUp();
  return row ? !!(await ctx.authorize(row)) : !!plan.createByPut && !!(await creatingGate(gate));
}

/** A PUT that creates stands in for `create`, where there is one. */
async function creatingGate(gate: Gate): Promise<Gate | undefined> {
  const { plan, caller } = gate;
  return plan.guards.create ? Gate.openAs(plan, plan.guards.create, caller) : gate;
}

/** What is stored for the name in the path. Where that is a related field, the caller must see the row that it names. */
async function newAddress(plan: Plan, ctx: Context): Promise<unknown> {
  const { lookup } = plan;
  const text = ctx.params[lookup.param] as string;
  const relation = storedRelations(plan).find(({ field }) => field === lookup.field);
  if (relation) {
    const [[key] = []] = await keysByKey(relation, [text], new Map(), ctx);
    return key ?? refuseMissing(targetOfRelation(relation));
  }
  const { message } = readAddress(text, lookup.schema ?? {});
  if (message) refuse(400, "invalid_params", `Invalid params: /${lookup.param}: ${message}`);
  return valuesNamed(plan, lookup, text, ctx)[0];
}
