// Field permissions where nothing is stored yet: in a new item, and in a new object of an old one.

import type { Context } from "../../core/contracts/context.ts";
import type { Holder } from "../../schema/field-permissions.ts";
import { refusalToWrite, refuseField } from "../../schema/field-permissions.ts";
import type { Layout } from "../../schema/layout.ts";
import type { Write } from "../../schema/write.ts";
import { refuseAt } from "../../schema/write.ts";
import { isData, valueAt } from "../../values/plain-data.ts";
import type { Plan } from "../plan/plan.ts";
import type { AnyRow } from "../repository/repository.ts";
import { demandOthersSentBack } from "./others-fields.ts";
import { demandUnrounded } from "./rounding.ts";
import { checkRules } from "./rules.ts";
import { demandStampsSentBack } from "./stamps.ts";

/** A value that has no stored one, and what the client sent for it. */
export interface NewValue extends Pick<Write, "value" | "path"> {
  sent: unknown;
}

/** Before any hook sees a new item. Its owner may be set later, so object checks wait for `demandNewRow`. */
export async function demandNewItem(plan: Plan, ctx: Context, item: AnyRow): Promise<void> {
  const { bodies } = plan;
  if (!bodies) return;
  await demandOthersSentBack(plan, ctx);
  const allSent = bodies.sentFor(ctx, item);
  for (const sent of allSent) await demandUnrounded(plan, bodies.layout, { value: item, sent }, ctx);
  if (!bodies.rulesWait(ctx)) return;
  for (const sent of allSent) await demandWritable(bodies.layout, { value: item, sent }, ctx, "some");
  await checkRules(plan, bodies.merging.whole, item, { reached: item, inLists: true }, ctx);
}

/** `row` is what is to be inserted for `item`. */
export async function demandNewRow(plan: Plan, ctx: Context, item: AnyRow, row: AnyRow): Promise<void> {
  if (!plan.bodies) return;
  const { layout, hasGuards, sentFor } = plan.bodies;
  for (const sent of sentFor(ctx, item)) {
    if (hasGuards) await demandWritable(layout, { value: item, sent }, ctx, row);
    demandStampsSentBack(plan, { layout, sent, changes: item });
  }
}

/** Throws a 403 for a field that the caller has named or must name, and may not write. */
export async function demandWritable(
  layout: Layout,
  { value, sent, path = [] }: NewValue,
  ctx: Context,
  holder?: Holder,
): Promise<void> {
  if (Array.isArray(value)) {
    for (const [at, each] of value.entries()) {
      const own = Array.isArray(sent) ? sent[at] : sent;
      await demandWritable(layout, { value: each, sent: own, path: [...path, at] }, ctx);
    }
  }
  if (!isData(value)) return;
  for (const place of layout([]).filter(({ readOnly }) => !readOnly)) {
    const { name, guards, inner, required } = place;
    const member = { value: valueAt(value, place.path), sent: valueAt(sent, [name]), path: [...path, name] };
    const isMissing = required && member.value === undefined;
    if (guards && (member.sent !== undefined || isMissing)) {
      const permission = await refusalToWrite(guards, ctx, holder ?? value);
      if (permission) refuseField(permission, member.path);
      if (isMissing) refuseAt(member.path, "required", "This field is required.");
    }
    if (inner) await demandWritable(inner, member, ctx);
  }
}
