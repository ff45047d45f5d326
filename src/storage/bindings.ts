/** A binding or secret itself, or a function that takes it from `env` when a request needs it. */
export type FromEnv<Env, Value> = Value | ((env: Env) => Value);

export function fromEnv<Env, Value>(source: FromEnv<Env, Value>, env: Env, what: string): NonNullable<Value> {
  const value = typeof source === "function" ? (source as (env: Env) => Value)(env) : source;
  if (!value)
    throw new Error(`${what} is missing from env. Check its name, and the binding or secret that provides it.`);
  return value;
}

/** The part of a Workers KV namespace that Restline uses. */
export interface KvNamespace {
  get(key: string, options?: { cacheTtl?: number }): Promise<string | null>;
  put(key: string, value: string, options?: { expirationTtl?: number }): Promise<void>;
  delete(key: string): Promise<void>;
}
