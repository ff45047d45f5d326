const MOST_KEYS = 200;
const KEY_LENGTH_LIMIT = 512;

/** Remembers results by a text that a client sends, so both the number and the length of keys are bounded. */
export function memoize<Value>(compute: (key: string) => Value): (key: string) => Value {
  const cache = new Map<string, { key: string; value: Value }>();
  // Most requests send what the last one did, and comparing a text costs less than hashing it.
  let last: { key: string; value: Value } | undefined;
  return (key) => {
    if (last && last.key === key) return last.value;
    let entry = cache.get(key);
    if (!entry) {
      entry = { key, value: compute(key) };
      if (key.length >= KEY_LENGTH_LIMIT) return entry.value;
      if (cache.size >= MOST_KEYS) cache.clear();
      cache.set(key, entry);
    }
    last = entry;
    return entry.value;
  };
}
