import type { Context } from "../core/contracts/context.ts";
import type { ResourceInfo } from "../core/contracts/resource-info.ts";
import type { Route } from "../core/contracts/route.ts";
import { guardedIn, refusedFields } from "../schema/guarded.ts";

/** The fields that their permissions keep from this caller, by the names that a query has for them. */
export async function hiddenNames(ctx: Context, route: Route | undefined, resource?: ResourceInfo): Promise<string[]> {
  const item = route?.list?.item ?? route?.response;
  const unwrapped = (path: string) => (resource?.envelope ? path.replace(`${resource.envelope}.`, "") : path);
  try {
    const { hidden } = await refusedFields(item, ctx);
    return [...hidden.map(unwrapped), ...((route?.list && (await resource?.hiddenFrom(ctx))) ?? [])];
  } catch {
    // A permission may count on a user, whom an error's page does not have.
    return guardedIn(item).map(({ path }) => unwrapped(path));
  }
}
