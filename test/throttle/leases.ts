// Traffic to play on leased stores that share one exact log, 30 ms away, in virtual time.
import { virtualClock } from "../../src/testing/virtual-clock.ts";
import { apply, emptyLog, exactStore } from "../../src/throttle/exact/exact-store.ts";
import { mostWithin } from "./scenarios.ts";

export interface LeaseScenario {
  name: string;
  limit: number;
  /** The client's speed over the limit. Without it, 1,000 requests come at one instant. */
  pace?: number;
  isolates?: number;
  lifeMs?: number;
  /** The targets: the least share of the allowance, and the most store calls a request. */
  served?: number;
  calls?: number;
}

export const leaseScenarios: LeaseScenario[] = [
  { name: "6000/min, steady at 80%", limit: 6000, pace: 0.8, calls: 0.1 },
  { name: "6000/min, flood at 10×", limit: 6000, pace: 10, served: 0.97, calls: 0.02 },
  { name: "100/min, flood at 100×", limit: 100, pace: 100, served: 0.97, calls: 0.08 },
  { name: "100/min, steady at 80%", limit: 100, pace: 0.8, calls: 1 },
  { name: "1,000 at one instant on 32 isolates, 100/min", limit: 100, isolates: 32, served: 0.9 },
  { name: "100/min, flood at 100×, isolates die every 700 ms", limit: 100, pace: 100, lifeMs: 700, served: 0 },
];

const WINDOW_MS = 60_000;

export function playLeases({ limit, pace, isolates = 8, lifeMs = Infinity }: LeaseScenario, seed: number, windows = 3) {
  const clock = virtualClock(seed);
  const log = emptyLog();
  let calls = 0;
  const newStore = () =>
    exactStore({ lease: true }, async (action, charge) => {
      calls++;
      await clock.sleep(15);
      const { usage } = apply(log, action, charge);
      await clock.sleep(15);
      return usage;
    });

  return clock.run(async () => {
    const start = clock.now();
    const stores = new Map<string, ReturnType<typeof newStore>>();
    const admitted: number[] = [];
    const send = async () => {
      const name = `${Math.floor(Math.random() * isolates)} ${Math.floor((clock.now() - start) / lifeMs)}`;
      const store = stores.get(name) ?? newStore();
      stores.set(name, store);
      const charge = { key: "caller", limit, windowMs: WINDOW_MS, cost: 1, now: clock.now() };
      if ((await store.take(charge, {} as never)).allowed) admitted.push(clock.now());
    };
    const requests = pace ? pace * limit * windows : 1000;
    const answers = [];
    for (let sent = 0; sent < requests; sent++) {
      const waitMs = pace ? start + (sent * WINDOW_MS) / limit / pace - clock.now() : 0;
      if (waitMs > 0) await clock.sleep(waitMs);
      answers.push(send());
    }
    await Promise.all(answers);
    return {
      worst: mostWithin(WINDOW_MS, admitted) / limit,
      refused: requests - admitted.length,
      served: admitted.length / (limit * (pace ? windows : 1)),
      calls: calls / requests,
    };
  });
}
