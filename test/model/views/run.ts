// node test/model/views/run.ts [--seed N] [--requests N] [--stores memory,sqlite,postgres]
//   [--without FEATURE,PLAY] [--source FOLDER] [--statuses]
// node test/model/views/run.ts --replay CASE
import { parseArgs } from "node:util";
import { loadRestline } from "./app/restline.ts";
import { createStores } from "./app/stores.ts";
import { generateCases } from "./cases.ts";
import { report, search } from "./search.ts";

const text = (value?) => ({ type: "string", default: value });
const { values } = parseArgs({
  options: {
    ...{ seed: text(`${Date.now() % 1e9}`), requests: text("6000"), stores: text("memory,sqlite,postgres") },
    ...{ without: text(""), source: text(), replay: text(), statuses: { type: "boolean" } },
  },
});
/** Somewhat fewer than a case sends, so that a run sends at least what was asked for. */
const REQUESTS_IN_A_CASE = 19;

const bench = { restline: await loadRestline(values.source), stores: createStores() };
try {
  if (values.replay) await run("The case", [JSON.parse(values.replay)]);
  else await runStores(values.stores.split(","));
} finally {
  await bench.stores.stop();
}

async function runStores(stores) {
  const count = Math.ceil(Number(values.requests) / REQUESTS_IN_A_CASE / stores.length);
  for (const [at, store] of stores.entries()) {
    const seed = Number(values.seed) + at;
    await run(
      `${store}, seed ${seed}, ${count} set-ups`,
      generateCases({ seed, count, store, without: values.without.split(",") }),
    );
  }
}

async function run(title, cases) {
  const { requests, statuses, findings } = await search(bench, cases);
  if (values.statuses) console.table(statuses);
  for (const finding of findings) console.log(`${report(finding)}\n`);
  console.log(`${title}: ${requests} requests, ${findings.length} kinds of breach.`);
  if (findings.length) process.exitCode = 1;
}
