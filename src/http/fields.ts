/** Named values from a query, a form or an XML element. A name that comes more than once holds a list. */
export type Fields<Value = string> = Record<string, Value | Value[]>;

/** Gathers pairs into an object with no prototype, so that `__proto__` and `constructor` are names like any other. */
export function toFields<Value>(pairs: Iterable<readonly [string, Value]>): Fields<Value> {
  const fields: Fields<Value> = Object.create(null);
  const lists = new Map<string, Value[]>();
  for (const [name, value] of pairs) {
    const list = lists.get(name);
    if (list) list.push(value);
    else lists.set(name, [value]);
    fields[name] = list ?? value;
    // Such a name is for the reader of schemas, and a route without one goes on as if it had not been sent.
    if (name.endsWith(":json")) Object.defineProperty(fields, name, { enumerable: false });
  }
  return fields;
}
