// An export of a million rows beside a keyset stream written by hand, and an import of 1,000 and 10,000 rows.
// Both run on node:sqlite in memory, whose pages are outside the heap. `npm run bench:export` limits that heap.
import { DatabaseSync } from "node:sqlite";
import { createApi } from "../src/index.ts";
import { csvParser } from "../src/parsers/index.ts";
import { resource, sqlRepository } from "../src/resource/index.ts";
import { boolean, decimal, email, integer, serializer, string } from "../src/serializer/index.ts";
import { interleave, printTable, ratio, summary } from "./samples.ts";

const ROWS = 1_000_000;
const BATCH = 2000;

function customers(count: number) {
  const database = new DatabaseSync(":memory:");
  database.exec(`
    CREATE TABLE customers (id INTEGER PRIMARY KEY, name TEXT, email TEXT, balance TEXT, active INTEGER);
    WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT ${count})
    INSERT INTO customers
    SELECT i, printf('Customer%s %d', iif(i % 10, '', ','), i), printf('c%d@example.com', i), printf('%d.50', i % 9000), i % 2
    FROM n;
  `);
  const api = createApi({ parsers: [csvParser()] });
  const columns = { id: "integer", name: "text", email: "text", balance: "decimal", active: "boolean" } as const;
  resource(api, "/customers", {
    name: "customers",
    repository: sqlRepository({ database, table: "customers", columns }),
    serializer: serializer({
      id: integer({ readOnly: true }),
      name: string(),
      email: email(),
      balance: decimal(),
      active: boolean(),
    }),
    bulkExport: true,
    bulkCreate: { maxItems: 10_000 },
  });
  return {
    database,
    send: (path: string, init?: RequestInit) => api.fetch(new Request(`http://localhost${path}`, init)),
  };
}

function byHand(database: DatabaseSync): Response {
  const select = database.prepare(`SELECT * FROM customers WHERE id > ? ORDER BY id LIMIT ${BATCH}`);
  const encoder = new TextEncoder();
  const cell = (text: string) => {
    const guarded = /^[=+\-@]/.test(text) ? `'${text}` : text;
    return /[",\r\n]/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
  };
  let last = 0;
  const pull = (controller: ReadableStreamDefaultController) => {
    const rows = select.all(last) as { id: number; name: string; email: string; balance: string; active: number }[];
    let text = last ? "" : "id,name,email,balance,active\r\n";
    for (const row of rows) text += `${row.id},${cell(row.name)},${cell(row.email)},${row.balance},${!!row.active}\r\n`;
    last = rows.at(-1)?.id ?? last;
    if (text) controller.enqueue(encoder.encode(text));
    else controller.close();
  };
  return new Response(new ReadableStream({ pull }));
}

/** Processor time, which other work on the machine disturbs less than it does the clock. */
async function millisecondsOf(work: () => Promise<unknown>): Promise<number> {
  const start = process.threadCpuUsage();
  await work();
  const { user, system } = process.threadCpuUsage(start);
  return (user + system) / 1000;
}

async function drain(response: Response, onChunk?: (count: number) => void): Promise<number> {
  let [bytes, count] = [0, 0];
  for await (const chunk of response.body as unknown as AsyncIterable<Uint8Array>) {
    bytes += chunk.length;
    onChunk?.(++count);
  }
  return bytes;
}

const { database, send } = customers(ROWS);
const sources = { hand: () => byHand(database), restline: () => send("/customers/export") };

const heap = [["after rows", "live heap", "most heap in use so far"]];
let peak = 0;
const megabytes = (bytes: number) => (bytes / 2 ** 20).toFixed(1);
const size = await drain(await sources.restline(), (batches) => {
  peak = Math.max(peak, process.memoryUsage().heapUsed);
  if (![ROWS / 100, ROWS / 10, ROWS].includes(batches * BATCH)) return;
  (globalThis.gc as () => void)();
  heap.push([`${batches * BATCH}`, megabytes(process.memoryUsage().heapUsed), megabytes(peak)]);
});
if (size !== (await drain(sources.hand()))) throw new Error("The two files differ.");
printTable(`MiB of heap during an export of ${megabytes(size)} MiB`, heap);

const rate = (source: () => Response | Promise<Response>) => async () =>
  ROWS / (await millisecondsOf(async () => drain(await source())));
const rates = await interleave({ hand: rate(sources.hand), restline: rate(sources.restline) }, 5, 0);
const [hand = [], restline = []] = Object.values(rates);
printTable("Thousands of rows exported in a second of processor time", [
  ["by hand", "Restline", "ratio"],
  [summary(hand), summary(restline), ratio(restline, hand)],
]);

async function importOf(count: number, status: number) {
  const body = await (await customers(count).send("/customers/export")).text();
  return () => {
    const empty = customers(0);
    return millisecondsOf(async () => {
      const response = await empty.send("/customers/bulk", {
        method: "POST",
        body,
        headers: { "content-type": "text/csv" },
      });
      await drain(response);
      if (response.status !== status) throw new Error(`${count} rows gave a ${response.status}.`);
    });
  };
}
const imports = {
  few: await importOf(1000, 201),
  many: await importOf(10_000, 201),
  over: await importOf(30_000, 422),
};
const [few = [], many = [], over = []] = Object.values(await interleave(imports, 9, 3));
printTable("Milliseconds of processor time for an import", [
  ["1,000 rows", "10,000 rows", "ratio", "30,000 rows, refused"],
  [summary(few), summary(many), ratio(many, few), summary(over)],
]);
