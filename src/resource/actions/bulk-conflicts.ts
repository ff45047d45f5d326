// A database names the fields of a value that is taken, and not which of many rows had it.

import { HttpError } from "../../core/contracts/errors.ts";
import { isRefusal } from "../../core/door.ts";
import type { Gate } from "../access/gate.ts";
import { identityOf } from "../repository/keys.ts";
import type { AnyRow } from "../repository/repository.ts";
import { inClientTerms } from "./error-pointers.ts";

/** The refusal of a bulk create, pointing at the items that are known to have caused it, or else at none. */
export async function withItemsAtFault(error: unknown, gate: Gate, items: readonly AnyRow[]): Promise<unknown> {
  if (!isRefusal(error) || !error.problem.errors) return error;
  const { plan, ctx } = gate;
  const { code, detail, errors: given } = error.problem;
  const fields = code === "unique_conflict" ? given.map(({ pointer }) => pointer.slice(1)) : [];
  const taken = fields.length ? await takenAmong(items, fields, gate) : [];
  const errors = taken
    .slice(0, ctx.policies.limits.fields)
    .flatMap((at) => (inClientTerms(error, plan, ctx, `/${at}`) as HttpError).problem.errors ?? []);
  return new HttpError(error.status, {
    code,
    detail: `One of the items is refused, so none is created. ${detail}`,
    errors: errors.length ? errors : undefined,
  });
}

/** The positions of the items whose values an earlier item has, or a row within the caller's reach. */
async function takenAmong(items: readonly AnyRow[], keys: readonly string[], gate: Gate): Promise<number[]> {
  // Null equals nothing, and a list is rows of another table.
  const isComparable = (item: AnyRow) =>
    keys.every((key) => item[key] instanceof Date || !/undefined|object/.test(typeof item[key]));
  const candidates = items.filter(isComparable);
  if (!candidates.length) return [];
  const alike = keys.map((field) => ({ field, op: "in" as const, value: candidates.map((item) => item[field]) }));
  const stored = await gate
    .rows(alike)
    .then((rows) => rows.find({ limit: candidates.length }))
    .catch((failure) => (isRefusal(failure) ? [] : Promise.reject(failure)));
  const seen = new Set(stored.map((row) => identityOf({ keys }, row)));
  return items.flatMap((item, at) => {
    if (!isComparable(item)) return [];
    const identity = identityOf({ keys }, item);
    if (seen.has(identity)) return [at];
    seen.add(identity);
    return [];
  });
}
