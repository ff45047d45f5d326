// Tells database clients apart by their members, since Restline imports none of them.

import { clientDriver, poolDriver, taggedDriver } from "./postgres-driver.ts";
import type { Driver } from "./sql.ts";
import { libsqlDriver, objectDriver, preparingDriver } from "./sqlite-driver.ts";

const MYSQL = "Restline speaks SQLite and Postgres. For MySQL, implement Repository.";

const UNKNOWN =
  "It is no database that Restline knows. Give a D1 binding, a SQLite database, a libSQL client, a pg pool or the sql " +
  "of postgres. In a Durable Object, give ctx.storage. With an ORM other than Drizzle, give the client beneath it.";

interface Drizzle {
  $client?: object;
  session?: { client?: object };
}

/** The driver for a client, or else what to give in its place. */
export function driverOrAdvice(client: object): Driver | string {
  const has = (method: string) => typeof Reflect.get(Object(client), method) === "function";
  if (has("selectDistinct")) {
    // A Drizzle transaction has no `$client`, and keeps its connection in its session.
    const { $client, session } = client as Drizzle;
    const beneath = $client ?? session?.client;
    return beneath ? driverOrAdvice(beneath) : "Give the client that you gave to drizzle().";
  }
  if (has("transactionSync")) return objectDriver(client as never);
  if (has("executeMultiple")) {
    return has("commit") ? "Give the libSQL client, not one of its transactions." : libsqlDriver(client as never);
  }
  if (has("escapeId")) return MYSQL;
  if (has("parallelize")) return "In place of the sqlite3 package, use node:sqlite or better-sqlite3.";
  if (has("prepare") && !has("unsafe")) return preparingDriver(client as never);
  if (typeof client === "function" && has("transaction") && !has("begin")) {
    return has("raw") ? UNKNOWN : "Neon's HTTP client holds no transaction open. Give the Pool of the same package.";
  }
  if (has("unsafe")) {
    const adapter = (client as { options?: { adapter?: string } }).options?.adapter ?? "postgres";
    if (adapter === "postgres") return taggedDriver(client as never);
    return adapter === "sqlite" ? "For SQLite on Bun, give a Database of bun:sqlite in place of Bun.SQL." : MYSQL;
  }
  if (!has("query")) return UNKNOWN;
  return "totalCount" in client ? poolDriver(client as never) : clientDriver(client as never);
}

/** Whether a function is a tag for SQL templates, and not the app's own. */
export function isClient(value: object): boolean {
  return "unsafe" in value || "transaction" in value;
}
