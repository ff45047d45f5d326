const MOST_KEYS = 200;
const KEY_LENGTH_LIMIT = 512;

/** Remembers results by a text that a client sends, so both the number and the length of keys are bounded. */
export function memoize<Value>(compute: (key: string) => Value): (key: string) => Value {
  const cache = new Map<string, Value>();
  return (key) => {
    let value = cache.get(key);
    if (value === undefined) {
      value = compute(key);
      if (cache.size >= MOST_KEYS) cache.clear();
      if (key.length < KEY_LENGTH_LIMIT) cache.set(key, value);
    }
    return value;
  };
}
