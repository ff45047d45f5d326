// Which writes a page offers to its caller.

import { authorizedObject, contextWithin, isOffered } from "../core/door.ts";
import { refusedFields } from "../schema/guarded.ts";
import { mayBeSignedIn } from "./account.ts";
import { paramsOf } from "./schema-fields.ts";
import type { Match, View } from "./view.ts";

/** A route that the caller may use. */
export interface Offer extends Match {
  /** The fields of its body that the caller may not write, as in `lines.cost`. */
  locked: readonly string[];
}

export interface Writes {
  allowed: Offer[];
  /** Those that the caller's permissions refuse. */
  refused: Match[];
}

export async function writesHere(view: View): Promise<Writes> {
  const isGone = view.status === 404 || view.status === 410;
  const writes = view.here.filter(({ route }) => !isGone && !/^(GET|HEAD|OPTIONS|\*)$/.test(route.method));
  const offers = await Promise.all(writes.map((match) => offerOf(view, match)));
  return {
    allowed: offers.flatMap((offer) => (offer && !isBlind(view, offer.route.method) ? offer : [])),
    refused: writes.filter((_, at) => !offers[at]),
  };
}

/** It gives `undefined` where the route's guards would refuse the caller. */
export async function offerOf(view: View, match: Match): Promise<Offer | undefined> {
  const { route, params } = match;
  if (mayBeSignedIn(view, route)) return { ...match, locked: [] };
  try {
    // The object that a list has authorized is its parent, if anything.
    const item = view.rows || isCall(view.ctx.method) ? undefined : authorizedObject(view.ctx);
    const caller = contextWithin(view.ctx, route, params);
    if (!(await isOffered(caller, item))) return undefined;
    return { ...match, locked: (await refusedFields(route.body, caller, item)).locked };
  } catch {
    // A guard that fails must not cost the caller a page that was allowed.
    return undefined;
  }
}

/** Whether a method's body and its answer are something other than the item at its path. */
export function isCall(method: string): boolean {
  return method === "POST" || method === "QUERY";
}

/** Whether the page shows only some of an item's fields. `fields` may go by another name. */
export function isPartial({ ctx, rows, url }: View): boolean {
  const params = paramsOf(ctx.route);
  const narrows = (name: string) => name === "fields" || (name !== "expand" && params[name]?.items);
  return !rows && [...url.searchParams].some(([name]) => narrows(name));
}

/** Whether a method would change or remove what this page could have shown, and does not. */
function isBlind(view: View, method: string): boolean {
  if (isCall(method) || !view.here.some(({ route }) => route.method === "GET")) return false;
  // A PUT made from some of an item's fields would reset the others.
  return view.status >= 300 || isCall(view.ctx.method) || (method === "PUT" && isPartial(view));
}
