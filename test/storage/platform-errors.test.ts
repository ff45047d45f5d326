import { env } from "cloudflare:workers";
import { beforeEach, expect, test } from "vitest";
import { failingD1 } from "../support/failing-d1.ts";
import { notesApi, sqliteNotes } from "./notes-api.ts";

beforeEach(() => env.DB.exec(["DROP TABLE IF EXISTS lines", "DROP TABLE IF EXISTS notes", ...sqliteNotes].join("\n")));

test.for([
  "D1_ERROR: D1 DB exceeded its CPU time limit and was reset.",
  "D1_ERROR: D1 DB's isolate exceeded its memory limit and was reset.",
  "D1_ERROR: D1 DB storage operation exceeded timeout which caused object to be reset.",
])("a read that D1 could not bear is sent once: %s", async (message) => {
  const d1 = failingD1(env.DB);
  d1.failOnce("before", /^SELECT/, message);
  const { status } = await notesApi(d1).send("GET", "/notes/1");
  expect([status, d1.statements.length]).toEqual([503, 1]);
});

test.for([
  ["Timed out while waiting for an open slot in the pool.", "database_unavailable"],
  ["Failed to acquire a connection from the pool.", "database_unavailable"],
  ["Server connection attempt failed: connection_refused", "database_unavailable"],
  ["Internal error.", "idempotency_outcome_unknown"],
])("Hyperdrive's %j is a 503, and its retry gets %s", async ([message, code]) => {
  const failure = Object.assign(new Error(message), { code: "58000" });
  // The catalog is answered, so that it is the write that fails.
  const query = async (sql) => (/INSERT/.test(sql) ? Promise.reject(failure) : { rows: [] });
  const { send } = notesApi({ query });
  const post = () => send("POST", "/notes", { title: "a" }, "key");
  expect([(await post()).status, (await post()).body.code]).toEqual([503, code]);
});
