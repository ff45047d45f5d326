import type { TokenRecord, TokenStore } from "./token-auth.ts";

/**
 * Keeps tokens in this process until it ends: for tests and development. On Workers each isolate has its own.
 *
 * @example
 * tokenAuth({ store: memoryTokenStore(), verify });
 */
export function memoryTokenStore(): TokenStore {
  const records = new Map<string, TokenRecord>();
  let sweepAt = 100;
  return {
    get: (id) => structuredClone(records.get(id)),
    delete: (id) => records.delete(id),
    put(record) {
      records.set(record.id, structuredClone(record));
      if (records.size < sweepAt) return;
      for (const { id, expiresAt } of records.values()) if ((expiresAt ?? Infinity) <= Date.now()) records.delete(id);
      sweepAt = records.size * 2 + 100;
    },
  };
}
