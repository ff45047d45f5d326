// An adapter's `up` may add a field that has permissions. That is the app's value, and not the caller's, if `up` also
// makes it of a body that names no value at all. So such a blank body goes up the versions beside the real one.

import { isData, isSame, mapValues, valueAt } from "../values/plain-data.ts";

/** The objects and lists of a body that lead to the `guarded` paths, with nothing else in them. */
export function blankOf(sent: unknown, guarded: readonly string[]): unknown {
  if (Array.isArray(sent)) return sent.map((item) => blankOf(item, guarded));
  if (!isData(sent)) return undefined;
  const entries = Object.entries(sent).flatMap(([name, value]) => {
    const below = guarded.flatMap((path) => (path.startsWith(`${name}.`) ? path.slice(name.length + 1) : []));
    return below.length && !guarded.includes(name) ? [[name, blankOf(value, below)]] : [];
  });
  return Object.fromEntries(entries);
}

/** What was sent, less the values that the adapters also make of a blank body. */
export function withoutAdded(sent: unknown, blank: unknown): unknown {
  if (blank === undefined) return sent;
  if (isSame(sent, blank)) return undefined;
  if (Array.isArray(sent)) return sent.map((item, at) => withoutAdded(item, valueAt(blank, [`${at}`])));
  return isData(sent) ? mapValues(sent, (value, name) => withoutAdded(value, valueAt(blank, [name]))) : sent;
}
