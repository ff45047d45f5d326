import type { Context } from "../../core/contracts/context.ts";
import { refuse } from "../../core/contracts/errors.ts";
import { type Reply, reply } from "../../core/contracts/reply.ts";
import { dateOf } from "../../http/date.ts";
import { matchesEtag } from "../../http/etag.ts";
import type { Layout } from "../../schema/layout.ts";
import { sha256 } from "../../values/digest.ts";
import { toJson } from "../../values/json.ts";
import { isData, valueAt } from "../../values/plain-data.ts";
import type { Plan } from "../plan/plan.ts";
import type { AnyRow } from "../repository/repository.ts";
import { EXPANDED, withExpanded } from "./expand.ts";
import { expanded } from "./expansions.ts";
import { itemOf } from "./items.ts";
import { modifiedAt, validatorsOf } from "./modified.ts";

/**
 * A row as it is to be sent, and its tag: `"state.form"`. `If-Match` goes by the state alone, so that a tag from an XML
 * response is good for a JSON request. Hidden fields are in neither, or a short secret could be guessed from the tag.
 */
export async function present(plan: Plan, ctx: Context, row: AnyRow): Promise<{ item: AnyRow; etag: string }> {
  const { revisionField } = plan;
  const [item = row] = await withExpanded(plan, ctx, [await itemOf(plan, ctx, row)]);
  const represented = await plan.represent(item, ctx);
  const whole = toJson(represented);
  // A count is of other rows, and so no part of the item's own state.
  const counts = Object.fromEntries(plan.countings.map(({ name }) => [name, undefined]));
  const shown = plan.countings.length ? toJson({ ...(represented as AnyRow), ...counts }) : whole;
  const expansions =
    EXPANDED in item ? toJson(expanded(plan.relations, represented, item[EXPANDED], (name) => name)) : "";
  const [state, form] = await Promise.all([
    sha256(
      revisionField
        ? toJson([
            ...plan.keys.map((field) => row[field]),
            row[revisionField],
            plan.relations.length ? shown : storedPart(row, plan.shownAs),
          ])
        : shown,
    ),
    sha256(`${ctx.version} ${ctx.renderer?.mediaType} ${revisionField || shown !== whole ? whole : ""}${expansions}`),
  ]);
  return { item, etag: `"${state.slice(0, 22)}.${form.slice(0, 11)}"` };
}

/** Throws a 412 unless the request's conditions hold for the row, or for there being none (RFC 9110 §13.2.2). */
export async function checkConditions(plan: Plan, ctx: Context, row: AnyRow | undefined): Promise<void> {
  const { headers } = ctx.request;
  const ifMatch = headers.get("if-match");
  const ifNoneMatch = ctx.method === "GET" || ctx.method === "HEAD" ? null : headers.get("if-none-match");
  if (row) checkUnmodifiedSince(plan, ctx, [row]);
  if (ifMatch === null && ifNoneMatch === null) return;
  const state = row && stateOf((await present(plan, ctx, row)).etag);
  // A proxy that compresses marks the tag weak. It still names the state of the item, which is all that a write asks.
  if (ifMatch !== null && !(state && matchesEtag(stateOf(ifMatch), state))) {
    refuse(412, "precondition_failed", "The item has changed since this ETag was sent. Fetch it again.");
  }
  if (ifNoneMatch !== null && state && matchesEtag(stateOf(ifNoneMatch), state)) {
    refuse(412, "precondition_failed", "The item exists, and If-None-Match names it.");
  }
}

/** Throws a 412 if a row has changed since the request's date, and tells whether there was a date to go by. */
export function checkUnmodifiedSince(plan: Plan, { request: { headers } }: Context, rows: readonly AnyRow[]): boolean {
  const since = dateOf(headers.get("if-unmodified-since"));
  if (headers.has("if-match") || Number.isNaN(since)) return false;
  if (rows.some((row) => modifiedAt(plan, row) > since)) {
    refuse(412, "precondition_failed", "The item has changed since the time in If-Unmodified-Since. Fetch it again.");
  }
  return true;
}

export function demandIfMatch({ requireIfMatch }: Plan, { request }: Context): void {
  if (requireIfMatch && !request.headers.has("if-match")) {
    refuse(428, "precondition_required", "Send the item's ETag in If-Match, so that no change is overwritten.");
  }
}

/** An item that is deleted and made again may start its revisions anew, so the stored values that it shows count too. */
function storedPart(value: unknown, layout: Layout | undefined): unknown {
  if (Array.isArray(value)) return value.map((item) => storedPart(item, layout));
  if (!layout || !isData(value)) return value;
  const shown = layout(Object.keys(value)).filter(({ writeOnly, guards }) => !writeOnly && !guards?.see.length);
  return shown.map(({ path, inner, computed }) => (computed ? null : storedPart(valueAt(value, path), inner)));
}

function stateOf(tags: string): string {
  return tags.replace(/\.[\w-]{11}"/g, '"');
}

export async function saved(plan: Plan, ctx: Context, row: AnyRow): Promise<Reply<AnyRow>> {
  const { item, etag } = await present(plan, ctx, row);
  return reply(item, { headers: validatorsOf(plan, ctx, row, etag) });
}

/** What documents say of a write that takes `If-Match`. */
export function conditionErrors({ requireIfMatch }: Plan): Record<number, string> {
  const stale = { 412: "The item has changed since the ETag in If-Match was sent." };
  return requireIfMatch ? { ...stale, 428: "If-Match is missing." } : stale;
}
