// `npm run bench` runs every part. `npm run bench -- bun size` runs those that are named.
import { execFileSync } from "node:child_process";
import { rmSync } from "node:fs";
import { cpus } from "node:os";
import { pathToFileURL } from "node:url";
import { buildSync } from "esbuild";
import { routesFor } from "./routes.ts";
import { interleave, printTable, ratio, type Samples, summary } from "./samples.ts";
import { gzippedSize } from "./size.ts";
import { timeOnWorkerd } from "./workerd.ts";
import { type Scenario, scenarios } from "./workload.ts";

const everyone = scenarios.plain.frameworks;
const inProcess = { bun: ["bun", "in-process.ts"], deno: ["deno", "run", "-A", "--no-lock", "in-process.ts"] };

const parts: Record<string, () => unknown> = {
  bun: () => speed("Bun", (scenario, names) => output(...inProcess.bun, scenario, ...names)),
  deno: () => speed("Deno", (scenario, names) => output(...inProcess.deno, scenario, ...names)),
  workerd: () => speed("workerd, over loopback", timeOnWorkerd),
  size,
  "start-up": startUp,
  routes,
  heap,
  scaling,
};

const wanted = process.argv.slice(2);
const unknown = wanted.find((name) => !(name in parts));
if (unknown) throw new Error(`There is no part "${unknown}". Use any of: ${Object.keys(parts).join(", ")}.`);
console.log(`${cpus().length} × ${cpus()[0]?.model}. Medians, ± half the distance between the quartiles.`);
for (const name of wanted.length ? wanted : Object.keys(parts)) await parts[name]?.();

async function speed(title: string, time: (scenario: Scenario, names: string[]) => Samples | Promise<Samples>) {
  const rows = [["ns per request", ...everyone, "Restline's rate over Hono's"]];
  for (const [scenario, { frameworks }] of Object.entries(scenarios)) {
    const samples = await time(scenario as Scenario, frameworks);
    rows.push([
      scenario,
      ...everyone.map((name) => summary(samples[name])),
      ratio(samples.hono ?? [], samples.restline ?? []),
    ]);
  }
  printTable(title, rows);
}

function size() {
  const row = (app: string, names: string[]) =>
    everyone.map((name) => (names.includes(name) ? `${gzippedSize(`${app}/${name}`)}` : ""));
  printTable("Minified and gzipped", [
    ["bytes", ...everyone],
    ["plain", ...row("plain", everyone)],
    ["with versions, a bearer token and a throttle on KV", ...row("kv", ["restline", "hono"])],
  ]);
}

async function startUp() {
  // Compiled beside their sources, unbundled, so that each loads its framework from disk as it is published.
  const source = (name: string) => `${import.meta.dirname}/apps/plain/${name}`;
  for (const name of everyone) buildSync({ entryPoints: [`${source(name)}.ts`], outfile: `${source(name)}.js` });
  const timer = (name: string, count: number) => () =>
    output<number>("node", "start-up.ts", pathToFileURL(`${source(name)}.js`).href, `${count}`);
  try {
    const samples = await interleave(Object.fromEntries(everyone.map((name) => [name, timer(name, 1)])), 15, 1);
    printTable("Import to first response, on Node", [
      ["", ...everyone, "Restline's time over Hono's"],
      ["ms", ...everyone.map((name) => summary(samples[name], 1)), ratio(samples.restline ?? [], samples.hono ?? [])],
    ]);
    const counts = [1, 10, 100];
    const grown = await interleave(Object.fromEntries(counts.map((count) => [count, timer("restline", count)])), 9, 1);
    printTable("Restline's start-up by the number of routes", [
      ["routes", ...counts.map((count) => `${routesFor(count).length}`)],
      ["ms", ...counts.map((count) => summary(grown[count], 1))],
    ]);
  } finally {
    for (const name of everyone) rmSync(`${source(name)}.js`);
  }
}

function routes() {
  const rows = Object.entries(inProcess).map(([runtime, command]) => {
    const [few = [], many = []] = Object.values(output<Samples>(...command, "plain", "restline:1", "restline:10"));
    return [runtime, summary(few), summary(many), ratio(many, few)];
  });
  printTable("Restline's plain request by the number of routes", [
    ["ns per request", ...[1, 10].map((copies) => `${routesFor(copies).length}`), "ratio"],
    ...rows,
  ]);
}

function heap() {
  printTable("Restline's heap on Node, guarded", [
    ["requests", "250,000", "500,000", "750,000", "1,000,000"],
    ["MB", ...output<number[]>("node", "--expose-gc", "heap.ts").map((megabytes) => megabytes.toFixed(1))],
  ]);
}

function scaling() {
  const times = Object.entries(output<Record<string, Samples>>("node", "../test/limits/scaling.ts"));
  printTable("Ten times the input, on Node: bodies of 2 MB and headers of 120 kB", [
    ["input", "ms", "over a tenth of it"],
    ...times.map(([name, { small = [], large = [] }]) => [name, summary(large, 1), ratio(large, small)]),
  ]);
}

function output<Result>(...[command = "", ...args]: string[]): Result {
  return JSON.parse(execFileSync(command, args, { cwd: import.meta.dirname, encoding: "utf8" }));
}
