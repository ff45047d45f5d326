// Runs the outage cases through the client that is named, and prints how each ended, as JSON.
import pg from "pg";
import postgres from "postgres";
import { faultyLink } from "../support/faulty-link.ts";
import { notesApi, postgresNotes } from "./notes-api.ts";
import { outageCases } from "./outage-cases.ts";

const [name, url] = process.argv.slice(2);
const clients = {
  // As in the docs: without the listener, the loss of an idle connection ends the process.
  "pg.Pool": (connectionString) => new pg.Pool({ connectionString }).on("error", () => {}),
  postgres: (address) => postgres(address, { backoff: false }),
  "Bun.sql": (address) => new Bun.SQL(address),
};

const direct = new pg.Client(url);
await direct.connect();
const count = async (table) => Number((await direct.query(`SELECT count(*) FROM ${table}`)).rows[0].count);
const outcomes = {};
for (const [title, check] of Object.entries(outageCases)) {
  await direct.query(postgresNotes.join(";"));
  const link = await faultyLink(url);
  const database = clients[name](link.url);
  const apiWith = (options) => notesApi(database, options);
  outcomes[title] = await check({ ...apiWith(), apiWith, link, direct, count }).then(
    () => "passed",
    (error) => `${error}`,
  );
  await database.end(database.unsafe ? { timeout: 0 } : undefined);
  link.down();
}
await direct.end();
console.log(JSON.stringify(outcomes));
process.exit();
