// `npm run bench:throttle` plays each scenario on the simulated KV with 10 seeds; `-- 3` plays 3.
// Each figure is that of the worst seed. It fails if kvStore misses a target.
import { execFileSync } from "node:child_process";
import { kvStore } from "../../src/throttle/index.ts";
import { leaseScenarios, playLeases } from "../../test/throttle/leases.ts";
import {
  harderScenarios,
  play,
  restlineOn,
  type Scenario,
  scenarios,
  slackScenarios,
} from "../../test/throttle/scenarios.ts";
import { limiters } from "./limiters.ts";

const seeds = Number(process.argv[2] ?? 10);
if (!Number.isInteger(seeds) || seeds < 1) throw new Error("Give the number of seeds, or nothing for 10.");

await printLeases();
await printSlack();

console.log(
  "Simulated KV. 100/min and a client at 10×, unless stated. Worst window, then dollars a million requests.\n",
);
await printTable(scenarios, Object.keys(limiters));
await printTable(harderScenarios, ["kvStore", "memory only"]);

for (const store of ["memoryStore", "kvStore"]) {
  const output = execFileSync(process.execPath, ["--expose-gc", `${import.meta.dirname}/memory.ts`, store]);
  const { megabytes, stillBlocked } = JSON.parse(`${output}`);
  const caller = stillBlocked ? "stayed blocked" : "WAS FREED";
  console.log(`${store}, a million addresses: at most ${megabytes.toFixed(1)} MB; a blocked caller ${caller}`);
  if (megabytes >= 32 || !stillBlocked) process.exitCode = 1;
}

async function withEachSeed<Result>(run: (seed: number) => Promise<Result>): Promise<Result[]> {
  const results: Result[] = [];
  for (let seed = 1; seed <= seeds; seed++) results.push(await run(seed));
  return results;
}

async function printLeases(): Promise<void> {
  console.log(
    "| leases: 8 isolates, 30 ms to the store | worst window | served | store calls a request |\n|---|---|---|---|",
  );
  for (const scenario of leaseScenarios) {
    const results = await withEachSeed((seed) => playLeases(scenario, seed));
    const most = (key: "worst" | "refused" | "calls") => Math.max(...results.map((result) => result[key]));
    const served = Math.min(...results.map((result) => result.served));
    const isServed = scenario.served === undefined ? !most("refused") : served >= scenario.served;
    const isMet = isServed && most("worst") <= 1 && most("calls") <= (scenario.calls ?? 1);
    if (!isMet) process.exitCode = 1;
    const share = most("refused") ? `${Math.floor(served * 100)}%` : "never refused";
    console.log(
      `| ${scenario.name} | ${most("worst").toFixed(2)}× | ${share} | ${most("calls").toFixed(3)}${isMet ? "" : ", MISSED"} |`,
    );
  }
}

async function printSlack(): Promise<void> {
  const limiter = restlineOn((namespace) => kvStore(namespace, { slack: 0.1 }));
  const writes = Math.max(
    ...(await withEachSeed((seed) => play(slackScenarios.steady, limiter, seed))).map((it) => it.writes),
  );
  const worst = Math.max(
    ...(await withEachSeed((seed) => play(slackScenarios.flood, limiter, seed))).map((it) => it.worst),
  );
  if (writes > 0.15 || worst > 1.6) process.exitCode = 1;
  console.log(`\nslack 0.1: ${writes.toFixed(2)} writes a request when steady, ${worst.toFixed(2)}× in a flood\n`);
}

async function printTable(rows: Scenario[], names: string[]): Promise<void> {
  console.log(`| scenario | ${names.join(" | ")} |\n|${"---|".repeat(names.length + 1)}`);
  for (const scenario of rows) {
    const cells = [];
    for (const name of names) cells.push(await measure(scenario, name));
    console.log(`| ${scenario.name} | ${cells.join(" | ")} |`);
  }
  console.log();
}

async function measure(scenario: Scenario, name: string): Promise<string> {
  const results = await withEachSeed((seed) => play(scenario, limiters[name] as never, seed));
  const most = (key: "worst" | "dollars") => Math.max(...results.map((result) => result[key]));
  const share = (key: "refused" | "failed" | "unanswered") => Math.max(...results.map((it) => it[key] / it.requests));
  const percent = (part: number) => `${Math.round(part * 100)}%`;
  const allowance = Math.min(...results.map((result) => result.allowance));

  const faults = [
    scenario.isWithinLimit
      ? share("refused") && `${percent(share("refused"))} refused`
      : allowance < 0.9 && `only ${percent(allowance)} of the allowance`,
    share("failed") && `${percent(share("failed"))} 5xx`,
    share("unanswered") && `${percent(share("unanswered"))} unanswered`,
  ].filter(Boolean);
  const isOver = most("worst") > (scenario.worst ?? Infinity) || most("dollars") > (scenario.dollars ?? Infinity);
  if (name === "kvStore" && (isOver || faults.length)) {
    faults.push("MISSED");
    process.exitCode = 1;
  }
  const accuracy = scenario.isWithinLimit ? !share("refused") && "never refused" : `${most("worst").toFixed(2)}×`;
  return [accuracy, most("dollars") && `$${most("dollars").toFixed(2)}`, ...faults].filter(Boolean).join(", ");
}
