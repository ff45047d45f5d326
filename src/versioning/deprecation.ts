import type { Context } from "../core/contracts/context.ts";
import { misuse, refuse } from "../core/contracts/errors.ts";
import type { Middleware } from "../core/contracts/policies.ts";
import { checkOptionNames } from "../core/door.ts";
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
 * It runs after the guards and validation, so their refusals come first and carry no notice.
 *
 * @example
 * api.get("/search", { middleware: [deprecation({ since: "2026-06-01", sunset: "2027-06-01" })] }, search);
 */
export function deprecation(options: Deprecation): Middleware {
  checkOptionNames(options, ["since", "sunset", "link"] satisfies (keyof Deprecation)[]);
  const announce = noticeOf("This route", "route_retired", options);
  const middleware: Middleware = async (ctx, next) => {
    // A version's notice comes before a route's, and after that of the whole api.
    let restore = earlierDates(ctx.headers);
    try {
      announce(ctx);
      restore();
      restore = earlierDates(ctx.headers);
      return await next();
    } finally {
      restore();
    }
  };
  // For documents and pages.
  return Object.assign(middleware, {
    deprecated: true,
    restricts: false,
    throws: { 410: "The route has been retired." },
  });
}

/** Makes the function that writes a deprecation's headers, and refuses with `code` from its sunset on. */
export function noticeOf(name: string, code: string, { since, sunset, link }: Deprecation): (ctx: Context) => void {
  const start = new Date(since).getTime();
  const end = sunset ? new Date(sunset).getTime() : Infinity;
  if (!(start <= end)) misuse(`${name} needs a date "since", and a "sunset" that is not before it.`);
  const endDate = sunset && new Date(end).toUTCString();
  const linkValue = link && `<${link}>; rel="deprecation"`;
  return ({ headers }) => {
    // The router may ask once for each route that fits.
    if (linkValue && !headers.get("link")?.includes(linkValue)) headers.append("link", linkValue);
    headers.set("deprecation", `@${Math.floor(start / 1000)}`);
    if (endDate) headers.set("sunset", endDate);
    if (Date.now() >= end) refuse(410, code, `${name} was retired on ${endDate}.`);
  };
}

/** Notes the dates in the headers. The function puts back those that a later notice has moved to a later day. */
function earlierDates(headers: Headers): () => void {
  const [since, sunset] = [headers.get("deprecation"), headers.get("sunset")];
  return () => {
    if (since && Number(since.slice(1)) < Number(headers.get("deprecation")?.slice(1)))
      headers.set("deprecation", since);
    if (sunset && dateOf(sunset) < dateOf(headers.get("sunset"))) headers.set("sunset", sunset);
  };
}
