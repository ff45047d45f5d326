// The view: for one caller, one version and one stored item, what is shown and what may be written. It is made by the
// code that answers a GET, so a write is measured against exactly what a read gives.

import type { Context } from "../../core/contracts/context.ts";
import { maySee, refusalToWrite } from "../../schema/field-permissions.ts";
import type { Layout, Place } from "../../schema/layout.ts";
import type { Refusal, Writer } from "../../schema/write.ts";
import { asJsonData } from "../../values/json.ts";
import { isData, valueAt } from "../../values/plain-data.ts";
import type { Plan } from "../plan/plan.ts";
import type { AnyRow } from "../repository/repository.ts";
import { echoOf } from "./echo.ts";
import { itemOf } from "./items.ts";

export interface ItemView {
  /** The row with its embedded and related rows. */
  item: AnyRow;
  /** What a GET gives in the newest version. */
  newest: unknown;
  /** What would reach the newest version if the caller sent back what its own shows. */
  shown: unknown;
  isOlderVersion: boolean;
}

/** `loaded` is what `itemOf` gives for the row, where that is at hand. */
export async function itemViewOf(plan: Plan, ctx: Context, row: AnyRow, loaded?: AnyRow): Promise<ItemView> {
  const item = loaded ?? (await itemOf(plan, ctx, row));
  const echo = echoOf(ctx);
  try {
    const newest = asJsonData(await plan.represent(item, ctx));
    return { item, newest, shown: echo ? await echo(item, ctx) : newest, isOlderVersion: !!echo };
  } catch {
    // A row that cannot be shown can still be mended, and has nothing that a client could send back.
    return { item, newest: undefined, shown: undefined, isOlderVersion: !!echo };
  }
}

/** Asks the field permissions of each object in a stored item, since a write cannot wait for them on its way. */
export async function refusalsIn(layout: Layout, stored: AnyRow, ctx: Context): Promise<Writer["refusalOf"]> {
  const refusals = new Map<unknown, Map<string, Refusal>>();
  const judge = async (holder: AnyRow, { name, guards }: Place) => {
    if (!guards) return;
    const isHidden = !(await maySee(guards, ctx, holder));
    const permission = (await refusalToWrite(guards, ctx, holder)) ?? (isHidden ? {} : undefined);
    if (permission) refusals.set(holder, (refusals.get(holder) ?? new Map()).set(name, { permission, isHidden }));
  };
  const visit = async (own: Layout, value: unknown): Promise<void> => {
    if (Array.isArray(value)) for (const each of value) await visit(own, each);
    if (!isData(value)) return;
    for (const place of own([]).filter(({ readOnly }) => !readOnly)) {
      await judge(value, place);
      if (place.inner) await visit(place.inner, valueAt(value, place.path));
    }
  };
  await visit(layout, stored);
  return (holder, { name }) => refusals.get(holder)?.get(name);
}
