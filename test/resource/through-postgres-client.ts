// Runs the Postgres cases through the client that is named, and prints how each ended, as JSON.
import { drizzle as onPg } from "drizzle-orm/node-postgres";
import { drizzle as onPostgres } from "drizzle-orm/postgres-js";
import pg from "pg";
import postgres from "postgres";
import { postgresCases } from "./postgres-cases.ts";

const [name, url] = process.argv.slice(2);
const clients = {
  "pg.Pool": () => new pg.Pool({ connectionString: url }),
  async "pg.Client"() {
    const client = new pg.Client(url).on("error", () => {});
    await client.connect();
    return client;
  },
  postgres: () => postgres(url, { onnotice: () => {} }),
  "Bun.sql": () => new Bun.SQL(url),
  "postgres for PgBouncer": () => postgres(url, { onnotice: () => {}, prepare: false, max_pipeline: 1 }),
  "Bun.sql for PgBouncer": () => new Bun.SQL(url, { prepare: false }),
  "Drizzle on pg": () => onPg(clients["pg.Pool"]()),
  "Drizzle on postgres": () => onPostgres(clients.postgres()),
};

const outcomes = {};
for (const [title, check] of Object.entries(postgresCases)) {
  const database = await clients[name]();
  const client = database.$client ?? database;
  const run = async (sql) => (client.unsafe ? client.unsafe(sql) : client.query(sql));
  await run("DROP SCHEMA public CASCADE");
  await run("CREATE SCHEMA public");
  outcomes[title] = await check(database, run).then(
    () => "passed",
    (error) => `${error}`,
  );
  await client.end(client.unsafe ? { timeout: 0 } : undefined);
}
console.log(JSON.stringify(outcomes));
