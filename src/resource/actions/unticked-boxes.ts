import type { Context } from "../../core/contracts/context.ts";
import { untickedIn } from "../../schema/unticked.ts";
import { copyData, isData, isSame, setAt, valueAt } from "../../values/plain-data.ts";
import type { Plan } from "../plan/plan.ts";
import type { AnyRow } from "../repository/repository.ts";
import { refusalAlong } from "../write/field-refusals.ts";
import { storedItem } from "./resolved-body.ts";

/** Whether a form has left out a box that has permissions. */
export function hasUnticked({ bodies, envelope }: Plan, ctx: Context): boolean {
  return !!bodies?.hasGuards && untickedIn(ctx, envelope.item).length > 0;
}

/** Reads the body again, with `false` for each such box that the caller may write. */
export async function untick(plan: Plan, ctx: Context): Promise<void> {
  const { bodies, envelope } = plan;
  const received = bodies?.received(ctx);
  if (!bodies || !received || !isData(ctx.body)) return;
  const { body } = ctx;
  const sent = copyData(received.sent);
  const held = { value: body, stored: await storedItem(plan, ctx) };
  for (const path of untickedIn(ctx, envelope.item)) {
    const holder = valueAt(sent, path.slice(0, -1));
    if (!isData(holder) || valueAt(sent, path) !== undefined) continue;
    // An object check may yet refuse a new item, so a box that is false anyway is not named.
    if (!held.stored && valueAt(body, path) === false) continue;
    if (!(await refusalAlong(bodies.layout, held, path, ctx))) setAt(holder, path.slice(-1), false);
  }
  if (isSame(sent, received.sent)) return;
  const fresh = await received.readAgain(sent);
  // What middleware has made of the body stays.
  const edited = Object.keys({ ...received.value, ...body }).filter((key) => !isSame(body[key], received.value[key]));
  for (const key of edited) (fresh as AnyRow)[key] = body[key];
  Object.assign(ctx, { body: fresh });
}
