// Some values are not the client's to choose. A body that names another one is refused, since it would not be stored.

import { keyUnder } from "../../schema/columns.ts";
import type { Layout, Place } from "../../schema/layout.ts";
import { refuseAt } from "../../schema/write.ts";
import { valueAt } from "../../values/plain-data.ts";
import type { Gate } from "../access/gate.ts";
import type { Relation } from "../plan/relation.ts";
import { keyText } from "../plan/relation.ts";
import type { AnyRow, Repository } from "../repository/repository.ts";

/** A body as it was sent and laid out, and what it changes. */
export interface Written {
  layout: Layout;
  sent: unknown;
  changes: AnyRow;
}

/** The key, what `parent` and `scope` set, the address of a PUT that may create, and where an owned row lies. */
export function demandFixedUnchanged({ plan, pinned }: Gate, stored: AnyRow, written: Written, whole: boolean): void {
  const fields = [...plan.keys, ...Object.keys(pinned), ...(whole && plan.createByPut ? [plan.lookup.field] : [])];
  demandValues(Object.fromEntries(fields.map((field) => [field, stored[field]])), written);
  for (const relation of plan.bodyRelations.filter(({ kind }) => kind === "owned")) {
    demandOwnedInPlace(relation, stored, written);
  }
}

/** Throws a 422 where the body names one of these fields, with another value. */
export function demandValues(
  fixed: AnyRow,
  { layout, sent, changes }: Written,
  before: (string | number)[] = [],
): void {
  for (const [field, value] of Object.entries(fixed)) {
    const place = placeOf(layout, field);
    if (!place || valueAt(sent, [place.name]) === undefined || changes[field] === undefined) continue;
    if (keyText(changes[field]) === keyText(value)) continue;
    refuseAt(
      [...before, place.name],
      "fixed",
      "This field cannot be changed here. Leave it out, or send its value back.",
    );
  }
}

/** A row that is kept has its owner, and the position that the list gives it. */
function demandOwnedInPlace(relation: Relation, stored: AnyRow, written: Written): void {
  const { name, field, from = "", position, repository } = relation;
  const layout = placeOf(written.layout, field)?.inner;
  const sent = valueAt(written.sent, [name]);
  if (!layout || !Array.isArray(sent)) return;
  const key = keyUnder(repository as Repository, from);
  const byKey = (rows: unknown) => new Map(((rows ?? []) as AnyRow[]).map((row) => [keyText(row[key]), row]));
  const [before, after] = [byKey(stored[field]), byKey(written.changes[field])];
  const keyName = placeOf(layout, key)?.name ?? key;
  for (const [at, row] of sent.entries()) {
    const own = keyText(valueAt(row, [keyName]));
    const [old, changes] = [before.get(own), after.get(own)];
    if (!old || !changes) continue;
    const isMoved = position && changes[position] !== old[position];
    demandValues({ [from]: old[from], ...(isMoved && { [position]: at }) }, { layout, sent: row, changes }, [name, at]);
  }
}

export function placeOf(layout: Layout, field: string): Place | undefined {
  return layout([field]).find(({ path, readOnly }) => !readOnly && path.length === 1 && path[0] === field);
}
