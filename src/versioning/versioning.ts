import { misuse, refuse } from "../core/contracts/errors.ts";
import type { Versioning } from "../core/contracts/policies.ts";
import { warnOfUnknownOptions, workingState } from "../core/door.ts";
import type { Deprecation } from "./deprecation.ts";
import { noticeOf } from "./deprecation.ts";
import { bareName, type VersionSource } from "./sources.ts";

export interface VersioningOptions {
  /** Oldest first. */
  versions: readonly string[];
  /** For a request that names none. Without it, every request must name one. */
  default?: string;
  /** Where a request may name its version. Two that disagree are a 400. */
  from: readonly VersionSource[];
  deprecated?: Record<string, Deprecation>;
}

/**
 * Gives every request a `ctx.version`.
 *
 * @example
 * createApi({ versioning: versioning({ versions: ["v1", "v2"], default: "v2", from: [fromPath(), fromAccept()] }) });
 */
export function versioning(options: VersioningOptions): Versioning {
  warnOfUnknownOptions("versioning", options, ["default", "deprecated", "from", "versions"]);
  const { versions, default: fallback, from, deprecated = {} } = options;
  // `2`, `v2` and `V2` are one version.
  const known = new Map(versions.flatMap((version) => [[bareName(version), version] as const]));
  const choices = `Use one of: ${versions.join(", ")}.`;
  if (
    !from.length ||
    !known.size ||
    known.size < versions.length ||
    !versions.every((name) => /^\w[\w.-]*$/.test(name))
  ) {
    misuse('versioning() needs "from", and distinct "versions" such as v2, 1.0 or 2026-01-01.');
  }
  for (const name of [fallback ?? [], Object.keys(deprecated)].flat()) {
    if (!versions.includes(name)) misuse(`Unknown version "${name}" in versioning(). ${choices}`);
  }
  const notices = new Map(
    Object.entries(deprecated).map(([name, notice]) => [name, noticeOf(name, "version_retired", notice)]),
  );

  // `v9` has the shape of `v1`, so it is an unknown version. `videos` and `v1beta` are no versions at all.
  const shapes = new Set(versions.map(shapeOf));
  const isVersion = (text: string) => versions.includes(text) || shapes.has(shapeOf(text));
  const inPath = from.some((source) => source.inPath);
  const unknown = (source: VersionSource | undefined, code: string, detail: string) =>
    refuse(source?.status ?? 400, code, `${detail} ${choices}`, { extensions: { versions } });

  return {
    versions,
    default: fallback,
    vary: from.flatMap(({ header }) => header ?? []),
    isSegment: inPath ? isVersion : undefined,

    resolve(ctx, segment) {
      const found = { segment, isVersion };
      let version: string | undefined;
      let namedBy: VersionSource | undefined;
      for (const source of from) {
        const sent = source.read(ctx, found);
        if (!sent?.length) continue;
        if (sent === segment && !version && versions.includes(sent)) {
          version = sent;
          namedBy = source;
          continue;
        }
        const wishes = [sent].flat().flatMap((wish) => known.get(bareName(wish)) ?? []);
        if (!wishes.length) unknown(source, "unknown_version", `Unknown version "${sent}" in ${source.name}.`);
        if (version && !wishes.includes(version)) {
          const detail = `Asked for ${version} in ${namedBy?.name} and ${wishes[0]} in ${source.name}. Name one version.`;
          refuse(400, "version_conflict", detail);
        }
        version ??= wishes[0];
        namedBy ??= source;
      }
      version ??= workingState(ctx).meantVersion;
      return version ?? fallback ?? unknown(from[0], "missing_version", `Name a version in ${from[0]?.name}.`);
    },

    admit: (ctx) => notices.get(ctx.version as string)?.(ctx),

    link(url, version, ctx) {
      // The link names the version once, and again wherever this request did, since the two must not disagree.
      let named = inPath;
      for (const source of from) {
        if (!source.write || (named && !source.read(ctx, { segment: undefined, isVersion })?.length)) continue;
        source.write(url, version, isVersion);
        named = true;
      }
    },

    describe: (version) => ({
      ...(!inPath && from.find((source) => source.describe)?.describe?.(version)),
      deprecated: notices.has(version),
    }),
  };
}

function shapeOf(name: string): string {
  return name.replace(/\d+/g, "0");
}
