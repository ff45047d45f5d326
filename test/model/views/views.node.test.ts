import { afterAll, expect, test } from "vitest";
import { postgresPath } from "../../support/postgres.ts";
import { loadRestline } from "./app/restline.ts";
import { createStores } from "./app/stores.ts";
import { generateCases } from "./cases.ts";
import { PLAYS } from "./plays/index.ts";
import { report, search } from "./search.ts";

const bench = { restline: await loadRestline(), stores: createStores() };
afterAll(() => bench.stores.stop());

test.for([
  { store: "memory", seed: 1, count: 55 },
  { store: "sqlite", seed: 2, count: 55 },
  { store: "postgres", seed: 3, count: 45 },
])("generated set-ups keep to each caller's view on $store", async (run, { skip }) => {
  skip(run.store === "postgres" && !postgresPath);
  const { statuses, findings } = await search(bench, generateCases(run));
  expect(findings.map(report).join("\n\n")).toBe("");

  // A run in which all is refused would keep every law. A short one may miss a play that needs a rare feature.
  const isServed = (play) => Object.keys(statuses[play] ?? {}).some((status) => status[0] === "2");
  const neverServed = Object.keys(PLAYS).filter((play) => !isServed(play));
  expect(neverServed.length, `${neverServed}`).toBeLessThanOrEqual(run.store === "postgres" ? 2 : 0);
});
