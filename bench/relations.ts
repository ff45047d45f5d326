// Runs under Bun. A plain page, and one of invoices with their lines, tags and customer, from bun:sqlite in memory.
import assert from "node:assert/strict";
import { honoApp } from "./apps/relations/hono.ts";
import { filledDatabase, ORGANISATIONS } from "./apps/relations/invoices.ts";
import { restlineApp } from "./apps/relations/restline.ts";
import { interleave, printTable, ratio, summary } from "./samples.ts";

type App = (request: Request) => Response | Promise<Response>;

const database = filledDatabase();
const restline = restlineApp(database);
const peers = {
  "Hono, queries prepared once": honoApp(database, "once"),
  "Hono, queries built in the handler": honoApp(database, "each time"),
};

await compare("A page of 20 customers", "/customers?limit=20&offset=25");
await compare(
  "A page of 20 invoices, with lines, tags and the customer",
  "/invoices?expand=customer,tags&limit=20&offset=40",
);

async function compare(title: string, path: string): Promise<void> {
  for (const request of requestsOfRound(path)) {
    const expected = await (await restline(request)).json();
    assert.equal((expected as { results: unknown[] }).results.length, 20);
    for (const peer of Object.values(peers)) assert.deepEqual(await (await peer(request)).json(), expected);
  }
  const entrants = Object.entries({ Restline: restline, ...peers }).map(([name, app]) => [
    name,
    () => microsecondsOf(app, path),
  ]);
  const { Restline: own = [], ...others } = await interleave(Object.fromEntries(entrants), 21, 30);
  printTable(title, [
    ["app", "µs per request", "Restline's rate over it"],
    ["Restline", summary(own), ""],
    ...Object.entries(others).map(([name, samples]) => [name, summary(samples), ratio(samples, own)]),
  ]);
}

/** The same page of each organisation. */
function requestsOfRound(path: string): Request[] {
  const url = `http://localhost${path}`;
  return Array.from(
    { length: ORGANISATIONS },
    (_, at) => new Request(url, { headers: { authorization: `Bearer org-${at}` } }),
  );
}

async function microsecondsOf(app: App, path: string): Promise<number> {
  const requests = requestsOfRound(path);
  const start = performance.now();
  for (const request of requests) {
    const response = await app(request);
    assert.equal(response.status, 200);
    await response.arrayBuffer();
  }
  return ((performance.now() - start) * 1000) / requests.length;
}
