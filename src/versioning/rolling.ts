import { misuse } from "../core/contracts/errors.ts";
import type { Versioning } from "../core/contracts/policies.ts";
import { checkOptionNames } from "../core/door.ts";
import { parseDate } from "../values/rfc3339.ts";
import type { Pin } from "./pins.ts";
import { withPins } from "./pins.ts";
import type { VersionSource } from "./sources.ts";
import type { VersioningOptions } from "./versioning.ts";
import { versioning } from "./versioning.ts";

export interface RollingOptions<User> extends VersioningOptions {
  /** The version of a signed-in caller who names none. Where it gives nothing, `default` holds. */
  pinned?: Pin<User>;
  /** A date that is no version gets the last version before it. */
  betweenDates?: boolean;
  /** The response header that names the version that was served. */
  responseHeader?: string;
}

const OPTION_NAMES = [
  "versions",
  "default",
  "from",
  "deprecated",
  "pinned",
  "betweenDates",
  "responseHeader",
] satisfies (keyof RollingOptions<never>)[];

/**
 * `versioning()`, with the options that an API needs whose callers stay on the version that they started with.
 *
 * A request that names no version first meets the `by: "ip"` throttles and the authenticators of the route in the
 * default version. Until then `ctx.version` is provisional. It then meets all the guards of the route in the caller's
 * version, and no throttle is charged twice. A credential is verified a second time only if its authenticator read
 * `ctx.version`, `ctx.route` or `ctx.params`.
 *
 * @example
 * rollingVersioning({ versions, from: [fromHeader("Acme-Version")], pinned: (user: User) => user.version });
 */
export function rollingVersioning<User>(options: RollingOptions<User>): Versioning {
  checkOptionNames(options, OPTION_NAMES);
  const { pinned, betweenDates, responseHeader, ...common } = options;
  const { versions } = common;
  if (betweenDates && !versions.every((version, at) => isDate(version) && version > (versions[at - 1] ?? ""))) {
    misuse('"betweenDates" needs versions that are dates such as 2026-01-01, oldest first.');
  }
  // A name that no header can have throws here, and not on each request.
  if (responseHeader !== undefined) new Headers().set(responseHeader, "");

  const build = (from: readonly VersionSource[]) => {
    const sources = betweenDates ? from.map((source) => roundingDown(source, versions)) : from;
    const plain = versioning({ ...common, from: sources });
    return responseHeader ? announcing(plain, responseHeader) : plain;
  };
  return pinned ? withPins(options.from, build, pinned as Pin<unknown>) : build(options.from);
}

function roundingDown(source: VersionSource, versions: readonly string[]): VersionSource {
  const rounded = (wish: string) => (isDate(wish) && versions.findLast((version) => version <= wish)) || wish;
  return { ...source, read: (ctx, found) => [source.read(ctx, found) || []].flat().map(rounded) };
}

function announcing(plain: Versioning, header: string): Versioning {
  return {
    ...plain,
    admit(ctx) {
      const { headers } = ctx;
      // Where cors() lets a page read Restline's headers, this is one of them.
      if (headers.has("access-control-expose-headers") && !headers.has(header))
        headers.append("access-control-expose-headers", header);
      headers.set(header, ctx.version as string);
      plain.admit?.(ctx);
    },
  };
}

function isDate(text: string): boolean {
  return parseDate(text) === text;
}
