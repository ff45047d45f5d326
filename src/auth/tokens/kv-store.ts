import { type FromEnv, fromEnv, type KvNamespace } from "../../storage/bindings.ts";
import type { TokenStore } from "./token-auth.ts";

/**
 * Keeps tokens in Workers KV. Elsewhere in the world a revoked token can go on working for a minute or more.
 *
 * @example
 * tokenAuth<Env, User>({ store: kvTokenStore((env) => env.TOKENS), verify });
 */
export function kvTokenStore<Env>(namespace: FromEnv<Env, KvNamespace>): TokenStore<Env> {
  const kv = (env: Env) => fromEnv(namespace, env, "The KV namespace for tokens");
  return {
    get: async (id, env) => JSON.parse((await kv(env).get(keyOf(id))) ?? "null"),
    delete: (id, env) => kv(env).delete(keyOf(id)),
    put(record, env) {
      const seconds = Math.ceil(((record.expiresAt ?? Infinity) - Date.now()) / 1000);
      // KV takes no less than a minute, and no more than 32 bits.
      const options = seconds < 2 ** 31 ? { expirationTtl: Math.max(60, seconds) } : {};
      return kv(env).put(keyOf(record.id), JSON.stringify(record), options);
    },
  };
}

function keyOf(id: string): string {
  return `restline:token:v1:${id}`;
}
