/** Named values from a query or a form. A name that comes more than once holds a list. */
export type Fields<Value = string> = Record<string, Value | Value[]>;

/** Gathers pairs into an object with no prototype, so that `__proto__` and `constructor` are names like any other. */
export function toFields<Value>(pairs: Iterable<readonly [string, Value]>): Fields<Value> {
  const fields: Fields<Value> = Object.create(null);
  for (const [name, value] of pairs) addField(fields, name, value);
  return fields;
}

/** The value must not be a list itself. */
export function addField<Value>(fields: Fields<Value>, name: string, value: Value): void {
  const held = fields[name];
  if (Array.isArray(held)) held.push(value);
  else fields[name] = held === undefined ? value : [held, value];
  // Such a name is for the reader of schemas, and a route without one goes on as if it had not been sent.
  if (name.endsWith(":json")) Object.defineProperty(fields, name, { enumerable: false });
}
