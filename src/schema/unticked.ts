// In a form, a missing boolean is an unticked box. One that has permissions is so only for a caller who may write it,
// so the parser notes it, and leaves it to whoever judges the field.

import type { Context } from "../core/contracts/context.ts";
import { memoOf } from "../core/door.ts";
import { translated } from "./renames.ts";

export type BodyPath = readonly (string | number)[];

export function noteUnticked(ctx: Context, paths: readonly BodyPath[]): void {
  if (paths.length) memoOf(ctx).set(noteUnticked, paths);
}

/** Where the boxes would lie in the body, by the newest version's names. `key` is that of an envelope. */
export function untickedIn(ctx: Context, key?: string): string[][] {
  const paths = memoOf(ctx).get(noteUnticked) as readonly BodyPath[] | undefined;
  if (!paths) return [];
  const { renamed = {} } = (ctx.route ?? {}) as { renamed?: Record<string, string> };
  return paths.map((whole) => {
    const path = key ? whole.slice(1) : whole;
    const newest = translated(renamed, path.filter((step) => typeof step === "string").join(".")).split(".");
    return path.map((step) => `${typeof step === "string" ? newest.shift() : step}`);
  });
}
