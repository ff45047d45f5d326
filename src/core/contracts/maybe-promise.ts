export type MaybePromise<Value> = Value | Promise<Value>;

/** True for any thenable: query builders and foreign promises must be waited for too. */
export function isPromise(value: unknown): value is Promise<unknown> {
  return typeof value === "object" && typeof (value as Promise<unknown> | null)?.then === "function";
}

/** Calls `next` with the value: at once if it is there, later if it is a promise. `extra` spares a hot path a closure. */
export function after<Value, Next, Extra = undefined>(
  value: MaybePromise<Value>,
  next: (value: Value, extra: Extra) => MaybePromise<Next>,
  extra?: Extra,
): MaybePromise<Next> {
  if (!isPromise(value)) return next(value, extra as Extra);
  return Promise.resolve(value as Promise<Value>).then((ready) => next(ready, extra as Extra));
}

/** `try` and `catch` for work that may or may not be asynchronous. */
export function attempt<Value>(
  work: () => MaybePromise<Value>,
  recover: (error: unknown) => MaybePromise<Value>,
): MaybePromise<Value> {
  try {
    const value = work();
    return isPromise(value) ? Promise.resolve(value as Promise<Value>).catch(recover) : value;
  } catch (error) {
    return recover(error);
  }
}

/** Visits the items one after another until one gives a result other than `undefined`. */
export function firstResult<Item, Result>(
  items: readonly Item[],
  visit: (item: Item) => MaybePromise<Result | undefined>,
  from = 0,
): MaybePromise<Result | undefined> {
  for (let at = from; at < items.length; at++) {
    const result = visit(items[at] as Item);
    if (isPromise(result)) {
      return after(result, (value) => (value === undefined ? firstResult(items, visit, at + 1) : value));
    }
    if (result !== undefined) return result;
  }
}
