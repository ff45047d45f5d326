// Which rows go into one statement.

import { SqlText } from "../../schema/columns.ts";
import { groupBy } from "../../values/group-by.ts";
import { toJson } from "../../values/json.ts";
import type { AnyRow } from "./repository.ts";

/** D1 binds at most 2,000,000 bytes in a value. A character takes up to three, or four once JSON is escaped twice. */
const MOST_CHARACTERS = 450_000;

/** The places of the rows, in groups. Those of a group have the same `shape` and the same SQL among their values. */
export function inGroups(rows: readonly AnyRow[], shapeOf: (row: AnyRow, at: number) => string = () => ""): number[][] {
  if (rows.length < 2) return rows.map((_, at) => [at]);
  const groups = groupBy(rows.keys(), (at) => {
    const row = rows[at] as AnyRow;
    const texts = Object.entries(row).filter(([, value]) => value instanceof SqlText);
    return shapeOf(row, at) + toJson(texts);
  });
  return [...groups.values()].flatMap((group) => withinSize(rows, group));
}

export function rowsAt(rows: readonly AnyRow[], places: readonly number[]): AnyRow[] {
  return places.map((at) => rows[at] as AnyRow);
}

function withinSize(rows: readonly AnyRow[], places: readonly number[]): number[][] {
  const parts: number[][] = [];
  let room = 0;
  for (const at of places) {
    const size = toJson(Object.values(rows[at] as AnyRow)).length;
    if (size > room) {
      parts.push([]);
      room = MOST_CHARACTERS;
    }
    parts.at(-1)?.push(at);
    room -= size;
  }
  return parts;
}
