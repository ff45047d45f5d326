import type { Context } from "../core/contracts/context.ts";
import { misuse, refuse } from "../core/contracts/errors.ts";
import type { Middleware } from "../core/contracts/policies.ts";
import { checkOptionNames } from "../core/declare/option-names.ts";
import { dateOf } from "../http/date.ts";

export interface Deprecation {
  /** For the `Deprecation` header (RFC 9745). */
  since: Date | string;
  /** For the `Sunset` header (RFC 8594). From then on the answer is 410. */
  sunset?: Date | string;
  /** A page that says how to move on. */
  link?: string;
}

/**
 * Deprecates a route, a group or a resource. In a version that is deprecated too, the earlier dates are sent.
 *
 * @example
 * api.get("/search", { middleware: [deprecation({ since: "2026-06-01", sunset: "2027-06-01" })] }, search);
 */
export function deprecation(options: Deprecation): Middleware {
  checkOptionNames(options, ["since", "sunset", "link"] satisfies (keyof Deprecation)[]);
  const announce = noticeOf("This route", "route_retired", options);
  const middleware: Middleware = (ctx, next) => {
    announce(ctx);
    return next();
  };
  // For documents and pages.
  return Object.assign(middleware, { deprecated: true, throws: { 410: "The route has been retired." } });
}

/** Makes the function that writes a deprecation's headers, and refuses with `code` from its sunset on. */
export function noticeOf(name: string, code: string, { since, sunset, link }: Deprecation): (ctx: Context) => void {
  const start = new Date(since).getTime();
  const end = sunset ? new Date(sunset).getTime() : Infinity;
  if (!(start <= end)) misuse(`${name} needs a date "since", and a "sunset" that is not before it.`);
  const endDate = sunset && new Date(end).toUTCString();
  const startSeconds = Math.floor(start / 1000);
  const linkValue = link && `<${link}>; rel="deprecation"`;
  return ({ headers }) => {
    // The api, the version and the route may each have a notice, and the router asks once for each route that fits.
    if (linkValue && !headers.get("link")?.includes(linkValue)) headers.append("link", linkValue);
    const hasEarlierStart = Number(headers.get("deprecation")?.slice(1)) < startSeconds;
    const hasEarlierEnd = dateOf(headers.get("sunset")) < end;
    if (!hasEarlierStart) headers.set("deprecation", `@${startSeconds}`);
    if (endDate && !hasEarlierEnd) headers.set("sunset", endDate);
    if (Date.now() >= end) refuse(410, code, `${name} was retired on ${endDate}.`);
  };
}
