/** Named values from a query, a form or an XML element. A name that comes more than once holds a list. */
export type Fields<Value = string> = Record<string, Value | Value[]>;

/** Gathers pairs into an object with no prototype, so that `__proto__` and `constructor` are names like any other. */
export function toFields<Value>(pairs: Iterable<readonly [string, Value]>): Fields<Value> {
  const fields: Fields<Value> = Object.create(null);
  // A value may be a list by itself.
  let lists: Map<string, Value[]> | undefined;
  for (const [name, value] of pairs) {
    const held = fields[name];
    if (held === undefined) fields[name] = value;
    else {
      lists ??= new Map();
      const list = lists.get(name) ?? [held as Value];
      list.push(value);
      lists.set(name, list);
      fields[name] = list;
    }
    // Such a name is for the reader of schemas, and a route without one goes on as if it had not been sent.
    if (name.endsWith(":json")) Object.defineProperty(fields, name, { enumerable: false });
  }
  return fields;
}
