// Runs the Postgres cases through the client that is named, and prints how each ended, as JSON.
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
};

const outcomes = {};
for (const [title, check] of Object.entries(postgresCases)) {
  const database = await clients[name]();
  const run = async (sql) => (database.unsafe ? database.unsafe(sql) : database.query(sql));
  await run("DROP SCHEMA public CASCADE");
  await run("CREATE SCHEMA public");
  outcomes[title] = await check(database, run).then(
    () => "passed",
    (error) => `${error}`,
  );
  await database.end(database.unsafe ? { timeout: 0 } : undefined);
}
console.log(JSON.stringify(outcomes));
