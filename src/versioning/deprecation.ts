import type { Context } from "../core/contracts/context.ts";
import { misuse, refuse } from "../core/contracts/errors.ts";
import { checkOptionNames } from "../core/declare/option-names.ts";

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
 * api.get("/search", { deprecation: deprecation({ since: "2026-06-01", sunset: "2027-06-01" }) }, search);
 */
export function deprecation(options: Deprecation): (ctx: Context) => void {
  checkOptionNames(options, ["since", "sunset", "link"] satisfies (keyof Deprecation)[]);
  const { start, end, announce } = noticeOf("a route", options);
  return ({ headers }) => {
    const since = Number(headers.get("deprecation")?.slice(1) ?? Infinity) * 1000;
    const sunset = Date.parse(headers.get("sunset") ?? "") || Infinity;
    announce(headers, Math.min(start, since), Math.min(end, sunset));
    if (Date.now() >= end) refuse(410, "route_retired", `This route was retired on ${headers.get("sunset")}.`);
  };
}

/** The times of a deprecation, and the function that writes its headers. */
export function noticeOf(
  name: string,
  { since, sunset, link }: Deprecation,
): { start: number; end: number; announce(headers: Headers, from: number, until: number): void } {
  const start = new Date(since).getTime();
  const end = sunset ? new Date(sunset).getTime() : Infinity;
  if (!(start <= end)) misuse(`The deprecation of ${name} needs a date "since", and a "sunset" that is not before it.`);
  return {
    start,
    end,
    announce(headers, from, until) {
      // The router may ask once for each route that fits.
      if (link && !headers.get("link")?.includes(`<${link}>`)) headers.append("link", `<${link}>; rel="deprecation"`);
      headers.set("deprecation", `@${Math.floor(from / 1000)}`);
      if (until < Infinity) headers.set("sunset", new Date(until).toUTCString());
    },
  };
}
