// Changing many items in one commit. The number of steps does not depend on how many there are.

import type { Condition } from "../../core/contracts/condition.ts";
import { misuse } from "../../core/contracts/errors.ts";
import { columnsOf } from "../../schema/columns.ts";
import { groupBy } from "../../values/group-by.ts";
import { isSame } from "../../values/plain-data.ts";
import { withChildren } from "../access/children.ts";
import type { Gate } from "../access/gate.ts";
import type { Plan } from "../plan/plan.ts";
import { keyText, ownValues } from "../plan/relation.ts";
import type { WriteStep } from "../repository/engine.ts";
import { identityOf, keyIn, keyValues } from "../repository/keys.ts";
import type { AnyRow } from "../repository/repository.ts";
import { withinSteps } from "./check-writes.ts";
import type { ChildWrite } from "./child-steps.ts";
import { changeStepsOfAll, expectSteps } from "./child-steps.ts";
import { commitUpdateAll, undoUpdateAll } from "./commit.ts";
import { valuesSeen } from "./compare-and-swap.ts";
import { foreseeRows } from "./foresee.ts";
import { mergeInserts } from "./merge-inserts.ts";
import type { RowUpdate } from "./write-row.ts";
import { demandStored } from "./write-row.ts";

/**
 * Writes them if every row is still as it was judged and passes `where`, and gives the rows as they now are.
 * With `skipsJson`, the rows' own objects and lists are not compared.
 */
export async function updateRows(
  gate: Gate,
  updates: readonly RowUpdate[],
  where: Condition,
  skipsJson: boolean,
): Promise<AnyRow[] | undefined> {
  const { plan, ctx } = gate;
  const further = mergeInserts(
    updates.flatMap((update) => update.further),
    [],
  );
  await foreseeRows(gate, updates, further);
  const checks = withinSteps(
    gate,
    updates.map(({ row }) => row),
    further,
  );
  const steps = stepsFor(plan, updates, gate.within(where), { skipsJson });
  const written = await commitUpdateAll(gate, steps, [...further, ...checks]);
  if (!written) return undefined;
  const byKey = new Map(written.map((row) => [identityOf(plan, row), row]));
  const own = updates.map(({ row, values }) => byKey.get(identityOf(plan, row)) ?? { ...row, ...values });
  const saved = await withChildren(plan, ctx, own);

  const undo = async () => {
    const back = updates.map(({ row, values }, at) => ({
      row: saved[at] as AnyRow,
      further: [],
      values: Object.fromEntries(Object.keys(values).map((field) => [field, row[field] ?? null])),
    }));
    await undoUpdateAll(gate, stepsFor(plan, back, true, { keepsKeys: true, skipsJson }));
  };
  await demandStored(
    gate,
    saved,
    updates.map(({ values }) => values),
    further.length ? undefined : undo,
  );
  return saved;
}

/** The last of them gives the rows. */
function stepsFor(
  plan: Plan,
  updates: readonly RowUpdate[],
  where: Condition,
  how: ChildWrite & { skipsJson: boolean },
): WriteStep[] {
  const { repository, children } = plan;
  const seen = updates.map(({ row }) => valuesSeen(plan, row, Object.keys(row)));
  const these = keyIn(plan, seen);
  const changes = updates.map((update) => ownChanges(plan, update));
  const [first = {}] = changes;
  const isAlike = changes.every((each) => isSame(each, first));
  const rows = updates.map(({ row }, at) => ({ ...changes[at], ...keyValues(plan, row) }));
  const changed = isAlike ? [] : rows.filter((row) => Object.keys(row).length > plan.keys.length);
  const shapes = [...groupBy(changed, (row) => Object.keys(row).sort().join()).values()];
  return [
    { kind: "expect", repository, where: { and: [these, where] }, rows: ownSeen(plan, seen, how.skipsJson) },
    ...expectSteps(plan, seen),
    ...changeStepsOfAll(
      plan,
      updates.map(({ values }, at) => ({ seen: seen[at] as AnyRow, values })),
      how,
    ),
    ...shapes.map(
      (alike): WriteStep => ({
        kind: "updateEach",
        repository,
        where: keyIn(plan, alike),
        rows: alike,
        count: alike.length,
      }),
    ),
    { kind: "update", repository, where: these, changes: isAlike ? first : {}, children, count: seen.length },
  ];
}

function ownSeen(plan: Plan, seen: readonly AnyRow[], skipsJson: boolean): AnyRow[] {
  const rows = seen.map((row) => ownValues(plan, row));
  const isJson = (field: string) => columnsOf(plan.repository)?.some((it) => it.field === field && it.type === "json");
  const fields = Object.keys(rows[0] ?? {}).filter(
    (field) => rows.every((row) => field in row) && !(skipsJson && isJson(field)),
  );
  return rows.map((row) => Object.fromEntries(fields.map((field) => [field, row[field]])));
}

function ownChanges(plan: Plan, { row, values }: RowUpdate): AnyRow {
  const changes = ownValues(plan, values);
  for (const field of plan.keys.filter((each) => each in changes)) {
    if (keyText(changes[field]) !== keyText(row[field])) {
      misuse(`"beforeSave" of "${plan.name}" changes "${field}" in a bulk update, which goes by that key. Leave it.`);
    }
    delete changes[field];
  }
  return changes;
}
