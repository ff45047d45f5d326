import { wholeRow } from "../access/children.ts";
import type { Gate } from "../access/gate.ts";
import type { Plan } from "../plan/plan.ts";
import { identityOf, keyValues } from "../repository/keys.ts";
import type { AnyRow } from "../repository/repository.ts";
import { commitUpdate } from "./commit.ts";

const MOST_REMEMBERED = 1000;

/** Notes the last revision of deleted rows, so that the tag of one never fits a row that is made in its place. */
export function noteDeleted(plan: Plan, rows: readonly AnyRow[]): void {
  const { revisionField, lastRevisions } = plan;
  if (!revisionField) return;
  for (const row of rows) lastRevisions.set(identityOf(plan, row), Number(row[revisionField] ?? 0));
  for (const oldest of lastRevisions.keys()) {
    if (lastRevisions.size <= MOST_REMEMBERED) return;
    lastRevisions.delete(oldest);
  }
}

/** A new row, which goes on from the revision of a deleted one whose key it has taken. */
export async function continued(gate: Gate, row: AnyRow): Promise<AnyRow> {
  const { revisionField, lastRevisions } = gate.plan;
  const last = lastRevisions.get(identityOf(gate.plan, row));
  if (!revisionField || last === undefined) return row;
  const seen = { ...keyValues(gate.plan, row), [revisionField]: row[revisionField] };
  const written = await commitUpdate(gate, seen, { [revisionField]: last + 1 });
  return written ? wholeRow(gate, written) : row;
}
