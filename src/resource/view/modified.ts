import type { Context } from "../../core/contracts/context.ts";
import { memoOf } from "../../core/door.ts";
import { dateOf } from "../../http/date.ts";
import { PARTIAL_DATE } from "../../schema/relations.ts";
import { comparable } from "../../values/plain-data.ts";
import type { Plan } from "../plan/plan.ts";
import type { AnyRow } from "../repository/repository.ts";
import { asShown } from "../repository/times.ts";
import { showsRelated } from "./items.ts";

/** When a row was last written, cut to the whole second that a header holds, or NaN. */
export function modifiedAt({ modifiedField }: Plan, row: AnyRow): number {
  const stored = modifiedField ? asShown(comparable(row[modifiedField]), "time") : null;
  return Math.floor(Date.parse(`${stored}`) / 1000) * 1000;
}

/** The headers by which a client asks about this state of an item later. */
export function validatorsOf(plan: Plan, ctx: Context, row: AnyRow, etag: string): Record<string, string> {
  // RFC 9110 §8.8.2.1: never a time that is still to come.
  const time = Math.min(modifiedAt(plan, row), Date.now());
  if (Number.isNaN(time)) return { etag };
  // What related or embedded rows add to an item changes without its time, so only a tag can vouch for those.
  if (showsRelated(plan) || plan.embed) memoOf(ctx).set(PARTIAL_DATE, true);
  const date = new Date(time).toUTCString();
  // With no expiry, a browser would guess one from the item's age and not ask (RFC 9111 §4.2.2). A max-age overrides it.
  return { etag, "last-modified": date, expires: date };
}

export function isUnmodified(plan: Plan, ctx: Context, row: AnyRow): boolean {
  return (
    !memoOf(ctx).has(PARTIAL_DATE) && modifiedAt(plan, row) <= dateOf(ctx.request.headers.get("if-modified-since"))
  );
}
