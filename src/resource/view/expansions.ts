// Putting expanded items in the place of their keys. An adapter may have filtered or sorted what holds those keys, so
// each goes by the key that is shown.

import { isData, valueAt } from "../../values/plain-data.ts";
import type { NameIn } from "../plan/names.ts";
import { namesWithin } from "../plan/names.ts";
import type { Relation } from "../plan/relation.ts";
import { keyText } from "../plan/relation.ts";

/** A related item: the name by which it is shown, and what that expands to. */
export type Expansion = [name: unknown, item: unknown];

/** By field: the expansions of a related field, or for owned rows those of each row. */
export type Expansions = Record<string, Expansion[] | Expansions[]>;

/** A representation with the expansions in place. A field that this version does not show stays out. */
export function expanded(relations: readonly Relation[], shown: unknown, expansions: unknown, nameIn: NameIn): unknown {
  if (!expansions || !isData(shown)) return shown;
  const result = { ...shown };
  for (const { name, kind, inner } of relations) {
    const own = (expansions as Expansions)[name];
    if (!own) continue;
    const shownName = nameIn(name);
    const held = shown[shownName];
    if (held === undefined || held === null) continue;
    if (kind === "one") result[shownName] = (own as Expansion[])[0]?.[1] ?? held;
    else if (!Array.isArray(held)) continue;
    else if (kind === "many") result[shownName] = itemsFor(held, own as Expansion[]);
    else result[shownName] = expandedRows(inner, held, own as Expansions[], namesWithin(nameIn, name));
  }
  return result;
}

function expandedRows(
  relations: readonly Relation[],
  shown: readonly unknown[],
  all: readonly Expansions[],
  nameIn: NameIn,
) {
  const rows = shown.map((row) => (isData(row) ? { ...row } : row));
  for (const { name } of relations.filter((relation) => all[0]?.[relation.name])) {
    const keys = rows.map((row) => valueAt(row, [nameIn(name)]));
    const items = itemsFor(
      keys,
      all.map((each) => (each[name] as Expansion[])[0]),
    );
    for (const [at, row] of rows.entries()) if (isData(row) && keys[at] !== undefined) row[nameIn(name)] = items[at];
  }
  return rows;
}

/** The item for each key. A key that has none stays as it is. */
function itemsFor(keys: readonly unknown[], expansions: readonly (Expansion | undefined)[]): unknown[] {
  // So it is unless an adapter has been at them.
  if (keys.every((key, at) => key !== undefined && key !== null && key === expansions[at]?.[0]))
    return keys.map((_, at) => expansions[at]?.[1]);
  const byName = new Map(expansions.flatMap((each) => (each ? [[keyText(each[0]), each[1]] as const] : [])));
  // Where an adapter has rewritten every key, only their order is left to go by.
  const goesByOrder = keys.length === expansions.length && !keys.some((key) => byName.has(keyText(key)));
  return keys.map((key, at) => {
    if (key === null || key === undefined) return key;
    const inPlace = expansions[at];
    return inPlace && (goesByOrder || keyText(inPlace[0]) === keyText(key))
      ? inPlace[1]
      : (byName.get(keyText(key)) ?? key);
  });
}
