// It starts no program, but its hours of virtual traffic pass much faster on Node than inside workerd.
import { kvStore } from "restline/throttle";
import { describe, expect, test } from "vitest";
import { leaseScenarios, playLeases } from "./leases.ts";
import { play, restlineOn, scenarios, slackScenarios } from "./scenarios.ts";

const limiter = restlineOn(kvStore);

describe.each(scenarios)("$name", (scenario) => {
  test.each([1, 2])("meets its targets with seed %i", async (seed) => {
    const result = await play(scenario, limiter, seed);
    expect(result).toMatchObject({ failed: 0, unanswered: 0 });
    if (scenario.worst) {
      expect(result.worst).toBeLessThanOrEqual(scenario.worst);
      expect(result.allowance).toBeGreaterThanOrEqual(0.9);
    } else expect(result.refused).toBe(0);
    if (scenario.dollars) expect(result.dollars).toBeLessThanOrEqual(scenario.dollars);
    // The default timeoutMs, in virtual time, and the 4 ms between looks at the clock.
    expect(result.longestMs).toBeLessThanOrEqual(254);
    // One report in each of the five minutes.
    expect(result.reports).toBe(scenario.outage ? 5 : 0);
  });
});

test("a limit of 5/min holds exactly while isolates come and go", async () => {
  expect(await play({ limit: 5, lifeMs: 5000, windows: 10 }, limiter, 1)).toMatchObject({ worst: 1, allowance: 1 });
});

test("locations whose isolates fill every lane still hear of each other", async () => {
  const crowded = { limit: 1000, seconds: 3600, pace: 5, lagMs: 60_000, windows: 1, locations: 2, isolates: 16 };
  expect((await play(crowded, limiter, 1)).worst).toBeLessThanOrEqual(1.15);
});

test("a seed always gives the same result", async () => {
  const scenario = { locations: 4, isolates: 2, windows: 1 };
  expect(await play(scenario, limiter, 7)).toEqual(await play(scenario, limiter, 7));
});

test("slack saves writes, and still stops a flood", async () => {
  const slack = restlineOn((namespace) => kvStore(namespace, { slack: 0.1 }));
  expect((await play(slackScenarios.steady, slack, 1)).writes).toBeLessThanOrEqual(0.15);
  expect((await play(slackScenarios.flood, slack, 1)).worst).toBeLessThanOrEqual(1.6);
});

test.each(leaseScenarios)("leases meet their targets: $name", async (scenario) => {
  const { worst, refused, served, calls } = await playLeases(scenario, 1, 2);
  expect(worst).toBeLessThanOrEqual(1);
  if (scenario.served === undefined) expect(refused).toBe(0);
  else expect(served).toBeGreaterThanOrEqual(scenario.served);
  expect(calls).toBeLessThanOrEqual(scenario.calls ?? 1);
});
