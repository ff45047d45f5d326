import { withRetries } from "../../storage/sql-failures.ts";
import { Unmet } from "../../storage/writes.ts";
import { refuseBarred } from "./conflict.ts";
import type { WriteStep } from "./engine.ts";
import { keyIn } from "./keys.ts";
import type { AnyRow } from "./repository.ts";
import { NOT_KEPT, refuseNotKept, SKIPPED, UNEXPECTED, unmetStepIn } from "./sql-checks.ts";
import { refuseByCause } from "./sql-errors.ts";
import { TransactionPlan } from "./sql-plan.ts";
import type { Results } from "./sql-sequence.ts";
import type { Session } from "./sql-session.ts";
import { tableBehind } from "./sql-writer.ts";
import { isWithoutRowid, keysByDefault } from "./sqlite-batch.ts";

/** Takes the steps in one batch or transaction. See `Engine`. */
export async function writeSteps(session: Session, steps: readonly WriteStep[]): Promise<AnyRow[][] | undefined> {
  const { driver, dialect } = session;
  const plan = new TransactionPlan(dialect, steps);
  let results: Results;
  try {
    results = await withRetries(false, () => driver.transact(plan.statements), driver);
  } catch (error) {
    if (`${error}`.includes(UNEXPECTED)) return undefined;
    if (`${error}`.includes(NOT_KEPT)) refuseNotKept();
    if (`${error}`.includes(SKIPPED)) refuseBarred();
    const unmet = steps[unmetStepIn(error)]?.required;
    if (unmet) throw new Unmet(unmet);
    const keyed = isWithoutRowid(error) && (await withKeysByDefault(session, steps));
    if (keyed) return writeSteps(session, keyed);
    const writes = steps
      .filter(({ kind }) => kind !== "expect")
      .map((step) => ({ table: tableBehind(step.repository), field: step.field, isFurther: step.isFurther }));
    refuseByCause(error, writes, steps.at(-1)?.kind === "delete" && !steps.at(-1)?.field ? "DELETE" : "UPDATE");
    throw error;
  }
  try {
    return plan.read(results);
  } catch (error) {
    // A default or a trigger has stored what cannot be read. No error leaves a row behind, unless further writes
    // were made with it, which cannot be taken back.
    const inserted = steps.some(({ isFurther }) => isFurther) ? [] : plan.newKeys(results);
    if (inserted.length) await writeSteps(session, removalOf(steps, inserted));
    throw error;
  }
}

/** The same steps, with a key for each new row that has none, and that others may refer to. */
async function withKeysByDefault({ driver }: Session, steps: readonly WriteStep[]): Promise<WriteStep[] | undefined> {
  const keyed = [...steps];
  for (const [place, step] of steps.entries()) {
    if (step.kind !== "insert" || (place && !step.rowKeys)) continue;
    const table = tableBehind(step.repository);
    if (step.rows.every((row) => (row[table.key] ?? null) !== null)) continue;
    const keys = await keysByDefault(driver, table, step.rows.length);
    if (!keys.length || keys.includes(null)) continue;
    keyed[place] = { ...step, rows: step.rows.map((row, at) => ({ ...row, [table.key]: row[table.key] ?? keys[at] })) };
  }
  return keyed.some((step, place) => step !== steps[place]) ? keyed : undefined;
}

/** Takes back the items that the first step has inserted, and the rows under them. */
function removalOf(steps: readonly WriteStep[], items: readonly AnyRow[]): WriteStep[] {
  const { repository } = steps[0] as WriteStep;
  const table = tableBehind(repository);
  const value = items.map((item) => item[table.key]);
  const under = steps.flatMap((step): WriteStep[] =>
    step.kind === "insert" && step.parents
      ? [{ kind: "delete", repository: step.repository, where: { field: step.parents.field, op: "in", value } }]
      : [],
  );
  return [...under, { kind: "delete", repository, where: keyIn(table, items) }];
}
