import type { VirtualClock } from "./virtual-clock.ts";

type ReadOptions = "text" | "json" | { type?: "text" | "json"; cacheTtl?: number };

/** A KV binding in one location. */
export interface SimulatedKvNamespace {
  get<Value = string>(key: string, options?: ReadOptions): Promise<Value | null>;
  get<Value = string>(keys: string[], options?: ReadOptions): Promise<Map<string, Value | null>>;
  getWithMetadata<Value = string>(
    key: string,
    options?: ReadOptions,
  ): Promise<{ value: Value | null; metadata: unknown }>;
  put(
    key: string,
    value: string,
    options?: { expirationTtl?: number; expiration?: number; metadata?: unknown },
  ): Promise<void>;
  delete(key: string): Promise<void>;
  list(options?: { prefix?: string; limit?: number; cursor?: string }): Promise<{
    keys: { name: string; expiration?: number; metadata?: unknown }[];
    list_complete: boolean;
    cursor?: string;
  }>;
}

/** One write. A delete writes `null`. */
interface Version {
  value: string | null;
  metadata?: string;
  /** In seconds, as KV has it. */
  expiration?: number;
  location: string;
  /** When the write ends. */
  at: number;
}

/** What the locations share. */
export interface KvBackend {
  clock: VirtualClock;
  /** By key, oldest first. */
  versions: Map<string, Version[]>;
  lagMs: number;
  listLagMs: number;
  staleOwnWrites: boolean;
  latencyMs: { cached: number; cold: number; write: number };
  /** Bills an operation, and fails it during an outage. */
  begin(kind: "reads" | "writes" | "deletes" | "lists", verb: string): Promise<void>;
}

export function namespaceAt(location: string, backend: KvBackend): SimulatedKvNamespace {
  const { clock, versions, lagMs, listLagMs, latencyMs, begin } = backend;
  const cache = new Map<string, { version: Version | undefined; since: number }>();
  const isLive = (version?: Version): version is Version & { value: string } =>
    version?.value != null && clock.now() < (version.expiration ?? Infinity) * 1000;

  const read = async (key: string, options: ReadOptions = {}) => {
    const { type, cacheTtl = 60 } = typeof options === "string" ? { type: options } : options;
    checkKey("GET", key);
    if (!(cacheTtl >= 30)) fail("GET", `400 Invalid cache_ttl of ${cacheTtl}. Cache TTL must be at least 30.`);
    if (type && type !== "text" && type !== "json") throw new TypeError("The simulated KV reads text and json only.");
    await begin("reads", "GET");
    const now = clock.now();
    const cached = cache.get(key);
    const isCached = cached && now - cached.since < cacheTtl * 1000;
    const version = isCached
      ? cached.version
      : versions.get(key)?.findLast((it) => it.at + (it.location === location ? 0 : lagMs) <= now);
    if (!isCached) cache.set(key, { version, since: now });
    await clock.sleep(isCached ? latencyMs.cached : latencyMs.cold);
    if (!isLive(version)) return { value: null, metadata: null };
    const value = type === "json" ? JSON.parse(version.value) : version.value;
    return { value, metadata: JSON.parse(version.metadata ?? "null") };
  };

  const write = async (verb: "PUT" | "DELETE", key: string, content: Omit<Version, "location" | "at">) => {
    checkKey(verb, key);
    await begin(verb === "PUT" ? "writes" : "deletes", verb);
    const version = { ...content, location, at: clock.now() + latencyMs.write };
    const history = versions.get(key) ?? [];
    const tooSoon = version.at - (history.at(-1)?.at ?? -Infinity) < 1000;
    if (!tooSoon) history.push(version);
    versions.set(key, history);
    await clock.sleep(latencyMs.write);
    if (tooSoon) fail(verb, "429 Too Many Requests");
    if (!backend.staleOwnWrites) cache.set(key, { version, since: version.at });
  };

  const get = async (key: string | string[], options?: ReadOptions) => {
    if (!Array.isArray(key)) return (await read(key, options)).value;
    if (key.length > 100) fail("GET_BULK", "400 You can request a maximum of 100 keys");
    return new Map(await Promise.all(key.map(async (name) => [name, (await read(name, options)).value] as const)));
  };

  return {
    get,
    getWithMetadata: read,
    async put(key, value, options = {}) {
      const { expirationTtl } = options;
      const seconds = Math.floor(clock.now() / 1000);
      const expiration = expirationTtl === undefined ? options.expiration : seconds + expirationTtl;
      const metadata = JSON.stringify(options.metadata);
      if (typeof value !== "string") throw new TypeError("The simulated KV stores text only.");
      if (expiration !== undefined && !(expiration >= seconds + 60)) {
        fail("PUT", `400 Invalid expiration_ttl of ${expiration - seconds}. Expiration TTL must be at least 60.`);
      }
      if (isOver(25 * 2 ** 20, value)) fail("PUT", "413 Value length exceeds limit of 26214400.");
      if (metadata && isOver(1024, metadata)) fail("PUT", "413 Metadata length exceeds limit of 1024.");
      await write("PUT", key, { value, metadata, expiration });
    },
    delete: (key) => write("DELETE", key, { value: null }),
    async list({ prefix = "", limit = 1000, cursor = "" } = {}) {
      if (!(limit >= 1 && limit <= 1000)) fail("GET", `400 Invalid key_count_limit of ${limit}.`);
      await begin("lists", "GET");
      await clock.sleep(latencyMs.cold);
      const names = [...versions.keys()].filter((name) => name.startsWith(prefix) && name > cursor).sort();
      // Deleted and expired keys take their places in a page, which can therefore be empty and not the last.
      const keys = names.slice(0, limit).flatMap((name) => {
        const version = versions.get(name)?.findLast(({ at }) => at + listLagMs <= clock.now());
        if (!isLive(version)) return [];
        const { expiration, metadata } = version;
        return { name, ...(expiration && { expiration }), ...(metadata && { metadata: JSON.parse(metadata) }) };
      });
      return names.length > limit
        ? { keys, list_complete: false, cursor: names[limit - 1] }
        : { keys, list_complete: true };
    },
  };
}

function checkKey(verb: string, key: string): void {
  if (/^\.{0,2}$/.test(key)) throw new TypeError('A key cannot be empty, "." or "..".');
  if (isOver(512, key)) fail(verb, "414 UTF-8 encoded length exceeds key length limit of 512.");
}

function isOver(bytes: number, text: string): boolean {
  return text.length * 3 > bytes && new TextEncoder().encode(text).length > bytes;
}

function fail(verb: string, reason: string): never {
  throw new Error(`KV ${verb} failed: ${reason}`);
}
