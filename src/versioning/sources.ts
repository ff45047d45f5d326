import type { Context } from "../core/contracts/context.ts";
import type { VersionDescription } from "../core/contracts/policies.ts";
import { warnOfUnknownOptions } from "../core/door.ts";
import { parseAccept } from "../http/accept.ts";
import { memoize } from "../values/memoize.ts";

/** One place where a request can name its version. */
export interface VersionSource {
  /** As it reads in a message: "the path". */
  name: string;
  /** The status for an unknown version. Default: 400. */
  status?: number;
  /** The request header that it reads, for `Vary`. */
  header?: string;
  /** The version is a path segment, which the router takes out and hands to `read`. */
  inPath?: boolean;
  /** Gives what the request says, or several wishes, best first. */
  read(
    ctx: Context,
    found: { segment: string | undefined; isVersion(text: string): boolean },
  ): string | readonly string[] | null | undefined;
  /** Writes a version into a link. */
  write?(url: URL, version: string, isVersion: (text: string) => boolean): void;
  /** What a client sends for a version, for documents. */
  describe?(version: string): VersionDescription;
}

/**
 * Reads `/v1/books`. The segment follows the base path, or the prefix of the group that sets `versioning`.
 *
 * @example
 * versioning({ versions: ["v1", "v2"], default: "v2", from: [fromPath()] });
 */
export function fromPath(): VersionSource {
  return { name: "the path", status: 404, inPath: true, read: (_, { segment }) => segment };
}

/**
 * Reads `Accept: application/json; version=2` and `Accept: application/vnd.acme.v2+json`.
 * With `vendor`, the types of other vendors are passed over, and the version need not start with a digit or "v".
 *
 * @example
 * versioning({ versions: ["v1", "v2"], from: [fromAccept({ vendor: "acme" })] });
 */
export function fromAccept(options: { vendor?: string } = {}): VersionSource {
  warnOfUnknownOptions("fromAccept", options, ["vendor"]);
  const { vendor } = options;
  const prefix = `application/vnd.${vendor?.toLowerCase()}.`;
  const inType = (type: string) => {
    if (!vendor) return /^application\/vnd\.[^+]+?\.(v?\d[^+]*)/.exec(type)?.[1];
    return type.startsWith(prefix) ? type.slice(prefix.length).split("+")[0] : undefined;
  };
  const read = memoize((accept) => {
    // Many guides write a vendor's type without its "application/".
    const ranges = parseAccept(accept.replace(/(^|,)\s*vnd\./gi, "$1application/vnd.")).filter(({ q }) => q);
    const named = ranges.flatMap(({ type, params }) => params.get("version") || inType(type) || []);
    const type = ranges[0]?.type ?? "";
    return {
      // In `v3.raw`, a variant follows the version.
      wishes: [...new Set(named.flatMap((wish) => [wish, wish.replace(/\.[a-z].*/, "")]))],
      namesNoFormat: type.startsWith(prefix) && !type.includes("+"),
    };
  });
  return {
    name: "Accept",
    status: 406,
    header: "Accept",
    read(ctx) {
      const { wishes, namesNoFormat } = read(ctx.request.headers.get("accept") ?? "");
      if (namesNoFormat) ctx.format ??= ctx.policies.renderers[0]?.format;
      return wishes;
    },
    describe: (accept) => ({ accept }),
  };
}

/**
 * Reads a request header, `API-Version` unless another is named.
 *
 * @example
 * versioning({ versions: ["2025-06-01", "2026-01-01"], from: [fromHeader("Acme-Version")] });
 */
export function fromHeader(header = "API-Version"): VersionSource {
  return {
    name: `the ${header} header`,
    header,
    read: (ctx) => ctx.request.headers.get(header),
    describe: (version) => ({ headers: { [header]: version } }),
  };
}

/**
 * Reads a query parameter, `version` unless another is named. The parameter is left out of `ctx.query`.
 *
 * @example
 * versioning({ versions: ["1.0", "2.0"], default: "2.0", from: [fromQuery("api-version")] });
 */
export function fromQuery(param = "version"): VersionSource {
  return {
    name: `?${param}=`,
    status: 404,
    read(ctx) {
      const sent = ctx.url.searchParams.getAll(param);
      if (sent.length) delete ctx.query[param];
      const distinct = new Map(sent.filter(Boolean).map((name) => [bareName(name), name]));
      // Two different ones are no version, as in a header that comes twice.
      return [...distinct.values()].join(", ");
    },
    write: (url, version) => url.searchParams.set(param, version),
    describe: (version) => ({ query: { [param]: version } }),
  };
}

/**
 * Reads the first label of the host: `v1.api.example.com`.
 *
 * @example
 * versioning({ versions: ["v1", "v2"], default: "v2", from: [fromHost()] });
 */
export function fromHost(): VersionSource {
  const labelOf = (url: URL, isVersion: (text: string) => boolean) => {
    const label = url.hostname.split(".")[0] as string;
    return /[a-z]/.test(url.hostname) && isVersion(label) ? label : undefined;
  };
  return {
    name: "the host",
    status: 404,
    read: (ctx, { isVersion }) => labelOf(ctx.url, isVersion),
    write(url, version, isVersion) {
      const label = labelOf(url, isVersion);
      url.hostname = label ? version + url.hostname.slice(label.length) : `${version}.${url.hostname}`;
    },
  };
}

/** What the spellings of one version have in common: `V1`, `v1` and `1` are all `1`. */
export function bareName(name: string): string {
  return name.toLowerCase().replace(/^v(?=\d)/, "");
}
