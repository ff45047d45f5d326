// Two people's edits of one item, put together. Where both changed one value, mine stands, and theirs is reported.
import { type Data, dataFrom, isData, isSame, memberOf, namesIn, type Path } from "./data.ts";

export interface Versions<Value = unknown> {
  /** What both started from. */
  base: Value;
  mine: Value;
  theirs: Value;
}

/** One thing that they did. The path of a removed row is that of its list. */
export interface Change extends Versions {
  kind: "changed" | "added" | "removed";
  path: Path;
  /** My edit overrules it. */
  clashes: boolean;
}

/** How to tell the items of the list at a path apart: by a member, by their own values, or not at all. */
export type Identify = (path: Path) => { key: string } | "value" | undefined;

interface Merging {
  identify: Identify;
  changes: Change[];
}

export function merge(versions: Versions, identify: Identify): { value: unknown; changes: Change[] } {
  const changes: Change[] = [];
  return { value: mergeAt([], versions, { identify, changes }), changes };
}

function mergeAt(path: Path, versions: Versions, merging: Merging): unknown {
  const { base, mine, theirs } = versions;
  if (isSame(base, theirs) || isSame(mine, theirs)) return mine;
  if (isData(mine) && isData(theirs)) {
    const within = (name: string) => mapVersions(versions, (value) => memberOf(value, name));
    return dataFrom(namesIn(mine, theirs).map((name) => [name, mergeAt([...path, name], within(name), merging)]));
  }
  const identity = [base, mine, theirs].every(Array.isArray) ? merging.identify(path) : undefined;
  const lists = versions as Versions<Data[]>;
  if (typeof identity === "object" && hasKeys(lists, identity.key))
    return mergeRows(path, lists, identity.key, merging);
  const isEdited = !isSame(base, mine);
  merging.changes.push({ ...versions, kind: "changed", path, clashes: isEdited && identity !== "value" });
  if (identity === "value") return mergeSets(lists);
  return isEdited ? mine : theirs;
}

function mergeSets({ base, mine, theirs }: Versions<unknown[]>): unknown[] {
  const isRemoved = (item: unknown) => base.includes(item) && !(mine.includes(item) && theirs.includes(item));
  return [...new Set([...theirs, ...mine])].filter((item) => !isRemoved(item));
}

function mergeRows(path: Path, lists: Versions<Data[]>, key: string, merging: Merging): unknown[] {
  const merged: unknown[] = [];
  const report = (kind: Change["kind"], at: Path, row: Versions, clashes = false) =>
    merging.changes.push({ ...row, kind, path: at, clashes });
  for (const row of pairedRows(lists, key)) {
    const { base, mine, theirs } = row;
    const at = [...path, merged.length];
    if (mine && theirs) merged.push(mergeAt(at, row, merging));
    else if (!base) {
      if (theirs) report("added", at, row);
      merged.push(mine ?? theirs);
    } else if (mine) {
      const isEdited = !isSame(base, mine);
      report("removed", path, row, isEdited);
      // Its key names nothing now, so it goes in as a new row.
      if (isEdited) merged.push({ ...mine, [key]: undefined });
    } else if (theirs && !isSame(base, theirs)) {
      // I removed it without having seen their change, so it is back for another look.
      merged.push(mergeAt(at, { base, mine: base, theirs }, merging));
    }
  }
  return merged;
}

/** Each row in its three versions: in my order if I changed that, and otherwise in theirs. */
function pairedRows(lists: Versions<Data[]>, key: string): Versions<Data | undefined>[] {
  // A new row has no key yet, and stands for itself.
  const idOf = (row: Data) => row[key] ?? row;
  const { base, mine, theirs } = mapVersions(lists, (rows) => rows.map(idOf));
  const unmoved = base.filter((id) => mine.includes(id));
  const isReordered = unmoved.some((id, at) => mine[at] !== id);
  const ids = new Set(isReordered ? [...mine, ...theirs] : [...theirs, ...mine]);
  return [...ids].map((id) => mapVersions(lists, (rows) => rows.find((row) => idOf(row) === id)));
}

function hasKeys({ base, mine, theirs }: Versions<Data[]>, key: string): boolean {
  const keysOf = (rows: Data[]) => rows.flatMap((row) => row[key] ?? []);
  const areStored = [base, theirs].every((rows) => new Set(keysOf(rows)).size === rows.length);
  return areStored && new Set(keysOf(mine)).size === keysOf(mine).length;
}

function mapVersions<From, To>({ base, mine, theirs }: Versions<From>, map: (value: From) => To): Versions<To> {
  return { base: map(base), mine: map(mine), theirs: map(theirs) };
}
