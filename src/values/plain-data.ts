export type Data = Record<string, unknown>;

/** Whether a value is an object of plain data, as JSON or a form gives it, and no list, file or instance of a class. */
export function isData(value: unknown): value is Data {
  if (typeof value !== "object" || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

/** Whether two values hold the same data. The order of an object's keys does not count. */
export function isSame(a: unknown, b: unknown): boolean {
  if (!a || !b || typeof a !== "object" || typeof b !== "object") return a === b || Object.is(a, b);
  if (a instanceof Date || b instanceof Date) return comparable(a) === comparable(b);
  if (a instanceof Blob || b instanceof Blob) return a === b;
  const keys = Object.keys(a);
  return (
    Array.isArray(a) === Array.isArray(b) &&
    keys.length === Object.keys(b).length &&
    keys.every((key) => Object.hasOwn(b, key) && isSame(comparable((a as Data)[key]), comparable((b as Data)[key])))
  );
}

/** A value in the one form in which it is compared. */
export function comparable(value: unknown): unknown {
  if (typeof value === "bigint" && Number.isSafeInteger(Number(value))) return Number(value);
  return value instanceof Date ? value.toJSON() : (value ?? null);
}

/** A copy of the objects and lists in a value. Files, dates and their like are shared. */
export function copyData<Value>(value: Value): Value {
  if (Array.isArray(value)) return value.map(copyData) as Value;
  return isData(value) ? (mapValues(value, copyData) as Value) : value;
}

export function mapValues<Value, Next>(
  object: Record<string, Value>,
  change: (value: Value, key: string) => Next,
): Record<string, Next> {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));
}

export function valueAt(object: unknown, path: readonly string[]): unknown {
  let value = object;
  for (const key of path) {
    // Every object has a `constructor`. Only one of its own is data.
    if (key in Object.prototype && !Object.hasOwn(Object(value), key)) return undefined;
    value = (value as Record<string, unknown> | null | undefined)?.[key];
  }
  return value;
}

/** Sets a value down a path. The objects on the way are copies, of `target`'s own or else of those in `base`. */
export function setAt(target: Record<string, unknown>, path: readonly string[], value: unknown, base?: unknown): void {
  const key = path[0] as string;
  if (path.length === 1) {
    // Assigning to `__proto__` would change the prototype.
    if (key === "__proto__")
      Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true });
    else target[key] = value;
    return;
  }
  const inner = { ...((target[key] ?? valueAt(base, [key])) as object) };
  setAt(inner, path.slice(1), value);
  target[key] = inner;
}
