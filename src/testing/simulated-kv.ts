import { type KvBackend, namespaceAt, type SimulatedKvNamespace } from "./simulated-kv-namespace.ts";
import { type VirtualClock, virtualClock } from "./virtual-clock.ts";

export type { SimulatedKvNamespace } from "./simulated-kv-namespace.ts";

export interface SimulatedKvOptions {
  /** How long a write takes to reach the uncached reads of other locations. Default: 0. */
  lagMs?: number;
  /** How long a write takes to show in `list()`. Default: 60,000. */
  listLagMs?: number;
  /** Default: 3 for a cached read, 40 for a cold read or a list, 150 for a write or delete. */
  latencyMs?: { cached?: number; cold?: number; write?: number };
  /** A location that has a key cached goes on reading that copy after its own write. Default: false. */
  staleOwnWrites?: boolean;
  /** For `Math.random` inside `run`. Default: 1. */
  seed?: number;
}

/** One Workers KV namespace, seen from any number of locations, on a virtual clock. */
export interface SimulatedKv extends VirtualClock {
  /** The binding that a Worker in this location has. Each location has its own cache. */
  at(location: string): SimulatedKvNamespace;
  /** While it is set, operations throw (`"down"`), never settle (`"hanging"`), or only writes throw (`"quota"`). */
  outage: "down" | "hanging" | "quota" | undefined;
  /** The operations so far, failed ones included, at $0.50 a million reads and $5 a million of the others. */
  bill(): { reads: number; writes: number; deletes: number; lists: number; dollars: number };
}

/**
 * Workers KV with the rules that local KV leaves out: one write a second to a key, cached reads and misses, lag
 * between locations, and latency. Its time is virtual, so an hour passes in a moment. Values are text.
 *
 * @example
 * const kv = simulatedKv();
 * await kv.at("Tokyo").get("greeting");
 * await kv.at("Paris").put("greeting", "bonjour");
 * await kv.at("Tokyo").get("greeting"); // null: Tokyo has cached the miss
 */
export function simulatedKv(options: SimulatedKvOptions = {}): SimulatedKv {
  const { lagMs = 0, listLagMs = 60_000, latencyMs: { cached = 3, cold = 40, write = 150 } = {}, seed = 1 } = options;
  if (![lagMs, listLagMs, cached, cold, write].every((ms) => ms >= 0 && ms < Infinity)) {
    throw new Error("Give simulatedKv its lags and latencies in milliseconds, 0 or more.");
  }
  const clock = virtualClock(seed);
  const counts = { reads: 0, writes: 0, deletes: 0, lists: 0 };
  const locations = new Map<string, SimulatedKvNamespace>();

  const backend: KvBackend = {
    clock,
    versions: new Map(),
    lagMs,
    listLagMs,
    staleOwnWrites: !!options.staleOwnWrites,
    latencyMs: { cached, cold, write },
    async begin(kind, verb) {
      counts[kind]++;
      const { outage } = kv;
      if (outage === "hanging") await new Promise(() => {});
      if (!outage || (outage === "quota" && kind !== "writes")) return;
      await clock.sleep(cold);
      throw new Error(
        outage === "down" ? `KV ${verb} failed: 503 Service Unavailable` : "KV put() limit exceeded for the day.",
      );
    },
  };

  const kv: SimulatedKv = {
    ...clock,
    outage: undefined,
    at(location) {
      const namespace = locations.get(location) ?? namespaceAt(location, backend);
      locations.set(location, namespace);
      return namespace;
    },
    bill: () => ({
      ...counts,
      dollars: (counts.reads * 0.5 + (counts.writes + counts.deletes + counts.lists) * 5) / 1e6,
    }),
  };
  return kv;
}
