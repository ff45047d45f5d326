import type { Route } from "../core/contracts/route.ts";
import { extrasOf } from "../core/door.ts";
import { lastParamOf } from "./links.ts";
import { humanize } from "./markup.ts";
import { memberOf, type View } from "./view.ts";

/** A longer label is cut, since it may be a whole article. */
const MOST_LETTERS = 60;

/** What a page is about. A resource's item is called by its own name. */
export function pageHeading(view: View): string {
  const { route, resource } = view;
  if (route && resource && !resource.hasOwnSummary) {
    const name = itemName(view);
    if (name !== undefined) return `${humanize(resource.name)}: ${name}`;
    return formHeading(view, route) ?? "";
  }
  return route?.summary ?? humanize(route?.name ?? route?.path.split("/").findLast((it) => /^\w/.test(it)) ?? "");
}

/** What a form does, and to what. */
export function formHeading(view: View, route: Route): string | undefined {
  const resource = extrasOf(route).resource?.();
  if (!resource || resource.hasOwnSummary) return route.summary;
  const name = itemName(view);
  if (resource.action === "create") return `Add to ${humanize(resource.name).toLowerCase()}`;
  return name === undefined ? route.summary : `${humanize(`${resource.action}`)} “${name}”`;
}

/** The label of the item at this path, or else what the path calls it. */
export function itemName({ resource, item, here, route, ctx }: View): string | undefined {
  const isOfItem = ["retrieve", "replace", "update", "delete"].includes(`${resource?.action}`);
  if (resource && !isOfItem) return undefined;
  const labels = (resource?.labels ?? ["name", "title"]).map((name) => memberOf(item, name));
  const label = ctx.method !== "POST" && labels.find((each) => typeof each === "string" && each.trim());
  const param = lastParamOf(route);
  const name = label || (param && here.find((match) => match.route === route)?.params[param]);
  if (!name) return undefined;
  const letters = [...`${name}`];
  return letters.length > MOST_LETTERS ? `${letters.slice(0, MOST_LETTERS).join("")}…` : `${name}`;
}
