// A schema drops the names that it does not know. One that another version knows is a mistake, and is refused.

import { after } from "../core/contracts/maybe-promise.ts";
import type { VersionVariant } from "../core/contracts/policies.ts";
import type { SchemaIssue, StandardSchema } from "../core/contracts/schema.ts";
import { jsonSchemaOf } from "../core/contracts/schema.ts";
import { onceFor } from "../core/door.ts";
import type { Lowering } from "../schema/lowering.ts";
import { pathsShown } from "../schema/lowering.ts";
import { inverted, NO_SUCH_FIELD, OTHERS_FIELDS, OTHERS_MEMBERS, translated } from "../schema/renames.ts";
import { responseJsonSchemaOf, validationIn, withValidate } from "../schema/schemas.ts";
import { isData, isSame, valueAt } from "../values/plain-data.ts";
import { declares } from "./check-renames.ts";
import { lackingPaths } from "./lacking-paths.ts";

/** By its path, each name that a version must not be sent, with the path that it has for that field, if any. */
export type Strays = ReadonlyMap<string, string | undefined>;

/** From the other versions' names for this one's fields to its own. */
export function otherNamesOf(variant: VersionVariant, all: readonly VersionVariant[]): Record<string, string> {
  const entries = all
    .flatMap(({ renamed = {} }) => Object.values(renamed))
    .flatMap((newest) => {
      const own = pathIn(variant, newest);
      return all.map((other) => [besides(own, pathIn(other, newest)), own] as const);
    });
  const taken = new Set(entries.map(([, own]) => own));
  return Object.fromEntries(entries.filter(([other]) => !taken.has(other)));
}

/** The next version's names for the fields that one adapter renames. */
export function newerNames(renamed: Record<string, string>): Strays {
  const entries = Object.entries(renamed).map(([own, newer]) => [besides(own, newer), own] as const);
  return new Map(entries.filter(([newer]) => !Object.hasOwn(renamed, newer)));
}

/** The body or the query of one version, which then refuses the names that only the others have. */
export function refusingOthers(
  part: "body" | "query",
  variant: VersionVariant & Lowering,
  all: readonly VersionVariant[],
  isOfItem = false,
): StandardSchema | undefined {
  const schema = variant[part];
  if (!schema) return undefined;
  // A related field cannot describe itself before its resource is declared.
  let found: ReturnType<typeof straysOf> | undefined;
  return withValidate(schema, (sent, options) => {
    const { ctx, unchecked } = validationIn(options);
    found ??= straysOf(part, variant, all);
    const { strays, mayBeShown } = found;
    const judge = (more: readonly string[]) => {
      const refused = more.length ? new Map([...strays, ...straysFrom(more)]) : strays;
      const issues = unchecked ? [] : strayIssues(sent, refused);
      return issues.length ? { issues } : schema["~standard"].validate(sent, options);
    };
    // What is new was never shown.
    if (!ctx || !mayBeShown.length || ctx.method === "POST") return judge(mayBeShown);
    // A resource knows what it has shown at the top of the item. Elsewhere a made-up item has to tell.
    const judgedLater = isOfItem ? mayBeShown.filter((path) => !path.includes(".")) : [];
    const named = judgedLater.map((name) => [name, valueAt(sent, [name])]).filter(([, value]) => value !== undefined);
    if (isOfItem) onceFor(ctx, OTHERS_FIELDS, () => Object.fromEntries(named));
    const rest = mayBeShown.filter((path) => !judgedLater.includes(path));
    const inside = strayIssues(sent, straysFrom(rest)).map(({ path }) => path);
    if (!variant.lower || !inside.length) return judge([]);
    const newest = responseJsonSchemaOf(all.at(-1)?.response as StandardSchema);
    const shown = newest && pathsShown(variant.lower, newest, ctx);
    return after(shown, (paths) => {
      if (paths || !isOfItem) return judge(rest.filter((path) => !paths?.includes(path)));
      onceFor(ctx, OTHERS_MEMBERS, () => inside);
      return judge([]);
    });
  });
}

/** A client may send a value under both names, which loses nothing. */
export function strayIssues(sent: unknown, strays: Strays, path: readonly (string | number)[] = []): SchemaIssue[] {
  if (!strays.size) return [];
  if (Array.isArray(sent)) return sent.flatMap((item, at) => strayIssues(item, strays, [...path, at]));
  if (!isData(sent)) return [];
  const before = path.flatMap((key) => (typeof key === "string" ? `${key}.` : [])).join("");
  return Object.entries(sent).flatMap(([name, value]) => {
    const here = before + name;
    if (!strays.has(here)) {
      const leadsToOne = typeof value === "object" && [...strays.keys()].some((stray) => stray.startsWith(`${here}.`));
      return leadsToOne ? strayIssues(value, strays, [...path, name]) : [];
    }
    const own = strays.get(here)?.slice(before.length);
    if (value === undefined || (own && isSame(value, valueAt(sent, [own])))) return [];
    const message = own ? `This version has no "${name}". Send it as "${own}".` : NO_SUCH_FIELD;
    return { code: "other_version", message, path: [...path, own ?? name] };
  });
}

/** `mayBeShown` are those that only other versions take, where no schema says whether this one shows them. */
function straysOf(
  part: "body" | "query",
  variant: VersionVariant,
  all: readonly VersionVariant[],
): { strays: Strays; mayBeShown: string[] } {
  const describe = (each: VersionVariant) => each[part] && jsonSchemaOf(each[part], "input");
  const takes = describe(variant);
  if (!takes || takes.additionalProperties) return { strays: new Map(), mayBeShown: [] };
  // A client may send back all that it was shown.
  const shows =
    part === "body" && variant.response && all.at(-1)?.response ? responseJsonSchemaOf(variant.response) : {};
  const isKnown = (path: string) => [takes, shows ?? {}].some((root) => declares(root, path.split(".")));
  const otherNames = otherNamesOf(variant, all);
  const renamed = Object.entries(otherNames).filter(([, own]) => declares(takes, own.split(".")));
  const lacking = (takes.properties ? all : [])
    .flatMap((other) =>
      lackingPaths(takes, describe(other) ?? {}, (path) => pathIn(variant, translated(other.renamed ?? {}, path))),
    )
    .filter((name) => !isKnown(name) && !renamed.some(([other]) => other === name));
  const certain = straysFrom(shows ? lacking : []);
  return {
    strays: new Map([...certain, ...renamed.filter(([name]) => !isKnown(name))]),
    mayBeShown: shows ? [] : lacking,
  };
}

function straysFrom(paths: readonly string[]): Strays {
  return new Map(paths.map((path) => [path, undefined]));
}

function pathIn({ renamed = {} }: VersionVariant, newest: string): string {
  return translated(inverted(renamed), newest);
}

/** The last name of `other`, in the object that holds `own`. */
function besides(own: string, other: string): string {
  const [path, otherPath] = [own.split("."), other.split(".")];
  return path.length === otherPath.length ? [...path.slice(0, -1), otherPath.at(-1)].join(".") : other;
}
