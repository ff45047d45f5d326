import { execFileSync } from "node:child_process";
import { neon } from "@neondatabase/serverless";
import { drizzle } from "drizzle-orm/neon-http";
import { sqlTokenStore } from "restline/auth";
import { expect, onTestFinished, test, vi } from "vitest";
import { quietEnv, root } from "../support/programs.ts";
import { notesApi } from "./notes-api.ts";

// Nothing is ever sent there.
const http = neon("postgres://test@database.invalid/test");

test.for([
  ["Neon's HTTP client", http, "Give the Pool of the same package"],
  ["Drizzle over it", drizzle(http), "Give the Pool of the same package"],
  ["a connection string", "postgres://database.invalid", "a pg pool"],
  ["a Durable Object's storage.sql", { exec() {}, databaseSize: 0 }, "give ctx.storage"],
])("%s is told at start-up what to give instead, and again in a request", async ([, database, advice]) => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  sqlTokenStore(database);
  expect(warn.mock.calls).toEqual([[expect.stringContaining(advice)]]);
  const { send, errors } = notesApi(() => database);
  expect([(await send("GET", "/notes")).status, errors[0].message]).toEqual([500, expect.stringContaining(advice)]);
});

test("Bun.SQL on SQLite is told to give a Database of bun:sqlite", () => {
  const script = `import { sqlTokenStore } from "./src/auth/index.ts";
    console.warn = console.log;
    sqlTokenStore(new Bun.SQL("sqlite://:memory:"));`;
  expect(`${execFileSync("bun", ["-e", script], { cwd: root, env: quietEnv })}`).toMatch("a Database of bun:sqlite");
});
