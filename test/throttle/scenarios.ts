// Traffic to play on the simulated KV. The tests hold kvStore to the targets, and the benchmark compares limiters.
import { createApi, type Runtime } from "../../src/index.ts";
import { type SimulatedKv, type SimulatedKvNamespace, simulatedKv } from "../../src/testing/simulated-kv.ts";
import { type ThrottleStore, throttle } from "../../src/throttle/index.ts";

export interface Scenario extends NonNullable<Parameters<typeof simulatedKv>[0]> {
  name: string;
  limit?: number;
  seconds?: number;
  /** The client's speed over the limit, or a function of the windows gone by. */
  pace?: number | ((windows: number) => number);
  /** The requests come at even steps, not at random. */
  even?: boolean;
  newAddresses?: boolean;
  windows?: number;
  locations?: number;
  /** In each location. */
  isolates?: number;
  lifeMs?: number;
  outage?: SimulatedKv["outage"];
  /** No request may be refused. */
  isWithinLimit?: boolean;
  /** The target for the most admitted in any one window, over the limit. */
  worst?: number;
  /** The target for a million requests. */
  dollars?: number;
}

/** Starts one isolate and gives its fetch handler. */
export type Limiter = (settings: {
  limit: number;
  seconds: number;
  namespace: SimulatedKvNamespace;
  onError(): void;
}) => (request: Request, env: object, runtime: Runtime) => Response | Promise<Response>;

const steady = { pace: 0.8, even: true, windows: 10, isWithinLimit: true };
const spread = { locations: 4, isolates: 2 };
const hourly = { limit: 1000, seconds: 3600, pace: 5, lagMs: 60_000, windows: 2 };

export const scenarios: Scenario[] = [
  { name: "one isolate", worst: 1, dollars: 0.25 },
  { name: "one isolate, replaced every 5 s", lifeMs: 5000, worst: 1.1, dollars: 0.5 },
  { name: "8 isolates in one location", isolates: 8, worst: 1.4, dollars: 1.5 },
  { name: "4 locations of 2 isolates", ...spread, worst: 1.75, dollars: 1.5 },
  {
    name: "1000/hour at 5×, 4 locations of 2, 60 s lag",
    ...spread,
    ...hourly,
    worst: 1.15,
    dollars: 1.5,
  },
  { name: "KV down, one isolate", outage: "down", worst: 1 },
  { name: "KV out of quota, one isolate", outage: "quota", worst: 1 },
  { name: "KV hanging, one isolate", outage: "hanging", worst: 1 },
  { name: "steady at 80%, 4 locations of 2", ...spread, ...steady, dollars: 5.5 },
  {
    name: "every request from a new address",
    ...spread,
    newAddresses: true,
    isWithinLimit: true,
    windows: 1,
    dollars: 2.5,
  },
];

/** Cases that have no target, to show where the store's accuracy ends. */
export const harderScenarios: Scenario[] = [
  { name: "steady at 80%, one isolate", ...steady },
  { name: "2×, 4 locations of 2", ...spread, pace: 2 },
  { name: "4×, 4 locations of 2", ...spread, pace: 4 },
  { name: "80%, then 10×, 4 locations of 2", ...spread, pace: (windows) => (windows < 2 ? 0.8 : 10) },
  { name: "100×, 4 locations of 2", ...spread, pace: 100, windows: 2 },
  { name: "8 locations of 4", locations: 8, isolates: 4 },
  { name: "4 locations of 2, 60 s lag", ...spread, lagMs: 60_000 },
  { name: "8 isolates in one location, own writes not seen", isolates: 8, staleOwnWrites: true },
  { name: "4 locations of 2, own writes not seen", ...spread, staleOwnWrites: true },
  { name: "5/min, one isolate, replaced every 5 s", limit: 5, lifeMs: 5000, windows: 10 },
  { name: "5/min, 8 isolates in one location", limit: 5, isolates: 8, windows: 10 },
  { name: "5/min, 4 locations of 2", limit: 5, ...spread, windows: 10 },
  { name: "1000/hour at 5×, 4 locations of 8, 60 s lag", ...hourly, locations: 4, isolates: 8 },
  { name: "4 locations of 2, writes take 500 ms", ...spread, latencyMs: { write: 500 } },
];

/** For `slack: 0.1`: a caller at half the limit, and the flood that it must still stop. */
export const slackScenarios = {
  steady: { name: "one request a second at 120/min", ...steady, limit: 120, pace: 0.5 },
  flood: { name: "4 locations of 2 isolates", ...spread },
};

export function restlineOn(storeOf: (namespace: SimulatedKvNamespace) => ThrottleStore): Limiter {
  return ({ limit, seconds, namespace, onError }) => {
    const api = createApi({
      clientIp: (request) => request.headers.get("x-address"),
      throttles: [throttle({ name: "api", rate: `${limit}/${seconds}s`, by: "ip", store: storeOf(namespace) })],
      onError,
    });
    api.get("/", () => undefined);
    return api.fetch;
  };
}

/** Sends one client's requests, at random times to random isolates, and measures what the limiter made of them. */
export function play(scenario: Scenario, limiter: Limiter, seed: number) {
  const {
    limit = 100,
    seconds = 60,
    pace = 10,
    windows = 5,
    locations = 1,
    isolates = 1,
    lifeMs = Infinity,
  } = scenario;
  const kv = simulatedKv({ ...scenario, seed });
  const windowMs = seconds * 1000;
  kv.outage = scenario.outage;

  return kv.run(async () => {
    await kv.sleep(Math.random() * windowMs);
    const start = kv.now();
    const running: { generation: number; fetch: ReturnType<Limiter> }[] = [];
    const background: Promise<unknown>[] = [];
    const admitted: number[] = [];
    const result = { requests: 0, refused: 0, failed: 0, reports: 0, longestMs: 0 };

    const send = async (at: number, address: string) => {
      const generation = Math.floor((kv.now() - start) / lifeMs);
      if (running[at]?.generation !== generation) {
        const namespace = kv.at(`location ${at % locations}`);
        running[at] = { generation, fetch: limiter({ limit, seconds, namespace, onError: () => result.reports++ }) };
      }
      const sent = kv.now();
      const request = new Request("https://api.test/", { headers: { "x-address": address } });
      const { status } = await running[at].fetch(request, {}, { waitUntil: (work) => background.push(work) });
      result.longestMs = Math.max(result.longestMs, kv.now() - sent);
      if (status === 429) result.refused++;
      else if (status >= 500) result.failed++;
      else admitted.push(kv.now());
    };

    const responses = [];
    for (let time = 0; time < windows * windowMs; ) {
      await kv.sleep(start + time - kv.now());
      const n = result.requests++;
      const address = scenario.newAddresses ? `10.0.${n >> 8}.${n & 255}` : "203.0.113.7";
      responses.push(send(Math.floor(Math.random() * locations * isolates), address));
      const gap = windowMs / limit / (typeof pace === "function" ? pace(time / windowMs) : pace);
      time += scenario.even ? gap : -gap * Math.log(1 - Math.random());
    }
    await Promise.race([Promise.all(responses).then(() => Promise.all(background)), kv.sleep(30_000)]);

    return {
      ...result,
      unanswered: result.requests - result.refused - result.failed - admitted.length,
      worst: mostWithin(windowMs, admitted) / limit,
      allowance: admitted.length / (limit * windows),
      writes: kv.bill().writes / result.requests,
      dollars: (kv.bill().dollars / result.requests) * 1e6,
    };
  });
}

export function mostWithin(windowMs: number, times: number[]): number {
  let first = 0;
  return times
    .sort((a, b) => a - b)
    .reduce((most, time, at) => {
      while ((times[first] as number) <= time - windowMs) first++;
      return Math.max(most, at - first + 1);
    }, 0);
}
