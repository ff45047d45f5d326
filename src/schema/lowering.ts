// Which fields an older version shows cannot be read off a `down`. So it is run on items that differ in one field.

import type { Context } from "../core/contracts/context.ts";
import type { MaybePromise } from "../core/contracts/maybe-promise.ts";
import { after, attempt } from "../core/contracts/maybe-promise.ts";
import { toJson } from "../values/json.ts";
import type { JsonSchema } from "../values/json-schema.ts";
import { copyData, isData, isSame, valueAt } from "../values/plain-data.ts";
import { samplesOf } from "./samples.ts";

/** Gives what an older version shows for what the newest does. A version that only renames has none. */
export type Lower = (shown: unknown, ctx: Context) => MaybePromise<unknown>;

export interface Lowering {
  lower?: Lower;
}

/**
 * Whether the field at `path` has a part in what the version shows, under any name and in any form. `root` describes the
 * newest version's item. It gives `undefined` where a `down` fails on the items that are made up from that.
 */
export async function hasPart(
  lower: Lower,
  root: JsonSchema,
  path: readonly string[],
  ctx: Context,
): Promise<boolean | undefined> {
  const changed = samplesOf(root, path);
  let verdict: false | undefined = false;
  for (const [at, item] of samplesOf(root).entries()) {
    const [before, now] = [await lowered(lower, item, ctx), await lowered(lower, changed[at], ctx)];
    if (before === undefined || now === undefined) verdict = undefined;
    else if (before !== now) return true;
  }
  return verdict;
}

/** The same by real `items`, as the newest version shows them. Each is given the others' values, and made-up ones. */
export async function hasPartIn(
  items: readonly unknown[],
  lower: Lower,
  root: JsonSchema,
  path: readonly string[],
  ctx: Context,
): Promise<boolean> {
  const donors = [...items, ...samplesOf(root, path)];
  const outcomes = new Set<"same" | "fails">();
  for (const item of items) {
    const before = await lowered(lower, copyData(item), ctx);
    const others = before === undefined ? [] : donors.map((donor) => withValueOf(donor, item, path));
    for (const other of others.filter((each) => !isSame(each, item))) {
      const now = await lowered(lower, copyData(other), ctx);
      if (now !== undefined && now !== before) return true;
      outcomes.add(now === undefined ? "fails" : "same");
    }
  }
  // A `down` that takes an item, and fails on every other value of the field, works something out from it.
  return outcomes.has("fails") && !outcomes.has("same");
}

/** The paths, such as `lines.price`, of what the version shows, unless a `down` fails on a made-up item. */
export async function pathsShown(lower: Lower, root: JsonSchema, ctx: Context): Promise<string[] | undefined> {
  const shown = await attempt(
    () => lower(samplesOf(root)[0], ctx),
    () => undefined,
  );
  return isData(shown) ? pathsIn(shown) : undefined;
}

export function pathsIn(value: unknown): string[] {
  if (Array.isArray(value)) return value.flatMap(pathsIn);
  const members = Object.entries(isData(value) ? value : {}).filter(([, member]) => member !== undefined);
  return members.flatMap(([name, member]) => [name, ...pathsIn(member).map((path) => `${name}.${path}`)]);
}

/** What the version shows, as JSON, unless a `down` fails. */
function lowered(lower: Lower, item: unknown, ctx: Context): MaybePromise<string | undefined> {
  return attempt<string | undefined>(
    () => after(lower(item, ctx), (shown) => toJson(shown) ?? ""),
    () => undefined,
  );
}

/** `item` with the value that `donor` has at `path`. A list stands for its items, and a key for its related item. */
function withValueOf(donor: unknown, item: unknown, path: readonly string[]): unknown {
  const [name, ...rest] = path;
  if (name === undefined) return donor;
  if (Array.isArray(item)) return item.map((each) => withValueOf(valueAt(donor, ["0"]) ?? each, each, path));
  return isData(item) ? { ...item, [name]: withValueOf(valueAt(donor, [name]), item[name], rest) } : donor;
}
