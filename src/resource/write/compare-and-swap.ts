import { misuse, refuse } from "../../core/contracts/errors.ts";
import { isSame } from "../../values/plain-data.ts";
import { wholeRow } from "../access/children.ts";
import type { Gate } from "../access/gate.ts";
import type { Plan } from "../plan/plan.ts";
import { engineOf } from "../repository/engine.ts";
import type { AnyRow } from "../repository/repository.ts";
import { checkConditions } from "../view/etags.ts";
import { demandUnbarred } from "./commit.ts";

/** A try fails only when another request's write went through, so this many at once all get their turn. */
export const MOST_TRIES = 32;
const MOST_PATIENT_TRIES = 128;
const LONGEST_PAUSE_MS = 1000;
/** A row that reads the same this many times over, and still matches no write, never will. */
const MOST_REPEATS = 3;

/** One request's hold on one row. */
export interface Target {
  gate: Gate;
  row: AnyRow;
  /** The request has changed the row already, so its `If-Match` is spent. */
  written?: boolean;
  /** Many such requests are expected at once, so it tries more often, and pauses to let the others through. */
  isPatient?: boolean;
}

/**
 * Compare and swap. Permissions, `If-Match`, validators and hooks all judged the row as it was read, so the write
 * takes place only if it is still that row. If it is not, they judge the new one.
 */
export async function whileUnchanged(
  target: Target,
  write: (row: AnyRow, seen: AnyRow, isRetry: boolean) => Promise<AnyRow | undefined>,
): Promise<AnyRow> {
  const { plan, ctx } = target.gate;
  let repeats = 0;
  for (let tries = 0; tries < (target.isPatient ? MOST_PATIENT_TRIES : MOST_TRIES); tries++) {
    const { row } = target;
    const started = Date.now();
    if (!target.written) await checkConditions(plan, ctx, row);
    const done = await write(row, valuesSeen(plan, row, Object.keys(row)), tries > 0);
    if (done) return done;
    if (target.isPatient) await pauseAfter(tries, started);
    target.row = await wholeRow(target.gate, await target.gate.item());
    repeats = isSame(target.row, row) ? repeats + 1 : 0;
    if (repeats > MOST_REPEATS) {
      await demandUnbarred(target.gate, [valuesSeen(plan, row, Object.keys(row))]);
      misuse(`A row of "${plan.name}" does not equal what its repository gave for it. Set "revisionField".`);
    }
  }
  refuseConflict();
}

/** The values of `row` that a write requires to be unchanged, of the `fields` that it was judged by. */
export function valuesSeen(
  { keys, revisionField, repository, children }: Plan,
  row: AnyRow,
  fields: Iterable<string>,
): AnyRow {
  // A revision stands for the values that are costly to compare, or that another repository may not read back exactly.
  const isCompared = (field: string) =>
    !revisionField ||
    children.some((child) => child.field === field) ||
    (!!engineOf(repository) && typeof row[field] !== "object");
  const compared = [...keys, ...(revisionField ? [revisionField] : []), ...[...fields].filter(isCompared)];
  // A copy, so that a hook which changes what it is given changes no condition.
  return structuredClone(Object.fromEntries(compared.map((field) => [field, row[field] ?? null])));
}

export function refuseConflict(detail = "The item is being changed by many requests at once."): never {
  refuse(409, "write_conflict", `${detail} Try again.`);
}

/** For a random time, of up to as long as all the tries so far have taken. */
function pauseAfter(tries: number, started: number): Promise<void> {
  const longest = Math.min((Date.now() - started + 1) * tries, LONGEST_PAUSE_MS);
  return new Promise((resolve) => setTimeout(resolve, Math.random() * longest));
}
