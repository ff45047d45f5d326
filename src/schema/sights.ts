// A response that is kept must not outlive the caller's leave to see it. So a request can note which guards it has passed.

import type { Context } from "../core/contracts/context.ts";
import type { Sight } from "../core/contracts/extras.ts";
import { memoOf, onceFor } from "../core/door.ts";
import { rowsShowing } from "./field-permissions.ts";
import { guardedIn } from "./guarded.ts";

/** From now on, the set gains the guard of each part that this request shows. */
export function watchSights(ctx: Context): ReadonlySet<object> {
  return onceFor(ctx, watchSights, () => new Set<object>());
}

export function noteSight(ctx: Context | undefined, guard: object): void {
  if (ctx) (memoOf(ctx).get(watchSights) as Set<object> | undefined)?.add(guard);
}

/** The fields of a schema that not all may see. `callerFor` gives the caller by whom they are judged, if not the request's. */
export function sightsIn(
  schema: object | undefined,
  owner = "",
  callerFor = async (ctx: Context): Promise<Context | undefined> => ctx,
): Sight[] {
  return guardedIn(schema).map(({ path, guards }) => ({
    name: `${owner}.${path}`,
    guard: guards,
    async rowsFor(ctx) {
      const caller = await callerFor(ctx);
      return caller ? rowsShowing(guards, caller) : false;
    },
  }));
}
