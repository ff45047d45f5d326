/** What features remember for the length of one request. The contexts that stand in for other routes share it. */
export function memoOf(ctx: object): Map<unknown, unknown> {
  const holder = ctx as { memo?: Map<unknown, unknown> };
  holder.memo ??= new Map();
  return holder.memo;
}

export function onceFor<Value>(ctx: object, key: unknown, make: () => Value): Value {
  const memo = memoOf(ctx);
  if (!memo.has(key)) memo.set(key, make());
  return memo.get(key) as Value;
}
