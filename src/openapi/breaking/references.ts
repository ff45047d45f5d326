// Which parts are as they were, with all that they refer to. Each reference is read once, however many lead to it.

import { isSame } from "../../values/plain-data.ts";
import { referenced } from "../../values/pointer.ts";
import type { Pair } from "./comparison.ts";

export interface References {
  /** Whether two values are equal, and so is all that they refer to. */
  isUnchanged(one: unknown, other: unknown): boolean;
  /** Whether a value leads to a reference that neither document can follow. */
  leadsOutside(value: unknown): boolean;
}

export function referencesOf({ before, after }: Pair): References {
  const referrers = new Map<string, string[]>(referencesIn(before).map((ref) => [ref, []]));
  const changed = new Set<string>();
  const loose = new Set<string>();
  for (const ref of referrers.keys()) {
    const [old, now] = [referenced(ref, before), referenced(ref, after)];
    if (!isSame(old, now)) changed.add(ref);
    else if (old === undefined) loose.add(ref);
    for (const inner of referencesIn(old)) referrers.get(inner)?.push(ref);
  }
  // A set's loop also visits what is added during it.
  for (const marked of [changed, loose]) {
    for (const ref of marked) for (const referrer of referrers.get(ref) ?? []) marked.add(referrer);
  }
  return {
    isUnchanged: (one, other) => isSame(one, other) && !referencesIn(one).some((ref) => changed.has(ref)),
    leadsOutside: (value) => loose.size > 0 && referencesIn(value).some((ref) => loose.has(ref)),
  };
}

function referencesIn(value: unknown, found: string[] = []): string[] {
  if (typeof value !== "object" || value === null) return found;
  for (const [key, member] of Object.entries(value)) {
    if (key === "$ref" && typeof member === "string") found.push(member);
    else referencesIn(member, found);
  }
  return found;
}
