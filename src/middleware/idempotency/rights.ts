// A route's permissions run before a kept response is sent again, but not those that go by its item or its fields. So
// its record says in which rows the caller could see each such part, and a retry must still be able to.

import type { Condition } from "../../core/contracts/condition.ts";
import type { Context } from "../../core/contracts/context.ts";
import type { Sight } from "../../core/contracts/extras.ts";
import type { Route } from "../../core/contracts/route.ts";
import { extrasOf } from "../../core/door.ts";
import { sightsIn } from "../../schema/sights.ts";
import { asJsonData } from "../../values/json.ts";
import { isSame } from "../../values/plain-data.ts";

export interface Rights {
  /** For each of the route's object permissions, the rows that it passed, or `null` where it cannot say. */
  rows?: (Condition | null)[];
  /** Each guarded part that was shown, by its name. `null` is one that the route does not declare. */
  shown?: [name: string | null, rows: Condition][];
}

/** A condition with a bound says nothing here, since most bounds are times that move on by themselves. */
export async function permittedRows(ctx: Context): Promise<Rights["rows"]> {
  const rows: Rights["rows"] = [];
  for (const permission of ctx.policies.permissions.filter(({ allowsObject }) => allowsObject)) {
    const condition = await asStored(async () => permission.where?.(ctx));
    rows.push(condition === undefined || hasBound(condition) ? null : condition);
  }
  return rows.length ? rows : undefined;
}

/** `passed` are the guards of the parts that the request has shown. */
export async function partsShown(ctx: Context, passed: ReadonlySet<object>): Promise<Rights["shown"]> {
  if (!passed.size) return undefined;
  const sights = sightsOn(ctx);
  const shown: Rights["shown"] = [];
  for (const guard of passed) {
    const own = sights.filter((sight) => sight.guard === guard);
    if (!own.length) shown.push([null, true]);
    // Of the callers that may have judged it, one has passed. Where none is sure to see it, it may be of any row.
    const judged = await Promise.all(own.map(async (sight) => [sight.name, await rowsOf(sight, ctx)] as const));
    const sure = judged.filter(([, rows]) => rows !== false);
    for (const [name, rows] of sure.length ? sure : judged) shown.push([name, rows || true]);
  }
  return shown;
}

/** `rows` are those that `permittedRows` gives now. */
export async function stillHolds(before: Rights, rows: Rights["rows"], ctx: Context): Promise<boolean> {
  if (rows?.some((now, at) => !covers(now ?? false, before.rows?.[at] ?? false))) return false;
  const sights = before.shown ? sightsOn(ctx) : [];
  for (const [name, seen] of before.shown ?? []) {
    const now = await Promise.all(sights.filter((sight) => sight.name === name).map((sight) => rowsOf(sight, ctx)));
    if (!now.length || !covers({ and: now }, seen)) return false;
  }
  return true;
}

function sightsOn({ route, version }: Context): Sight[] {
  const { response, responses = {} } = route as Route;
  const own = Object.entries(responses).flatMap(([status, schema]) => sightsIn(schema, status));
  return [...sightsIn(response), ...own, ...(extrasOf(route as Route).sights?.(version) ?? [])];
}

async function rowsOf(sight: Sight, ctx: Context): Promise<Condition> {
  return (await asStored(() => sight.rowsFor(ctx))) ?? false;
}

/** A permission may count on what a later middleware sets, and fail without it. */
function asStored(ask: () => Promise<Condition | undefined>): Promise<Condition | undefined> {
  return ask().then(
    (condition) => (asJsonData(condition) ?? undefined) as Condition | undefined,
    () => undefined,
  );
}

function hasBound(condition: Condition): boolean {
  if (typeof condition === "boolean") return false;
  if ("field" in condition) return /^[lg]te?$/.test(condition.op);
  return ("not" in condition ? [condition.not] : "and" in condition ? condition.and : condition.or).some(hasBound);
}

/** Whether every row that passed `before` is sure to pass `now`. */
function covers(now: Condition, before: Condition): boolean {
  if (now === true || before === false) return true;
  if (now !== false && "and" in now) return now.and.every((part) => covers(part, before));
  if (before !== true && "or" in before) return before.or.every((part) => covers(now, part));
  if (before !== true && "and" in before && before.and.some((part) => covers(now, part))) return true;
  if (now !== false && "or" in now) return now.or.some((part) => covers(part, before));
  if (now === false || before === true) return false;
  const areLists = "field" in now && "field" in before && now.op === "in" && before.op === "in";
  if (!areLists || now.field !== before.field) return isSame(now, before);
  const values = new Set(now.value as unknown[]);
  return (before.value as unknown[]).every((value) => values.has(value));
}
