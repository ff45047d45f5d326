import pg from "pg";
import postgres from "postgres";
import { createApi } from "restline";
import { bearerAuth } from "restline/auth";
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { bookingsApi, furtherTables } from "../resource/further-cases.ts";
import { read } from "../support/call.ts";
import { postgresPath, startPostgres } from "../support/postgres.ts";
import { importSample } from "./sample.ts";

const TABLES = `DROP TABLE IF EXISTS notes, titles;
CREATE TABLE notes (id serial PRIMARY KEY, owner text NOT NULL, title text NOT NULL);
CREATE TABLE titles (title text PRIMARY KEY);
GRANT ALL ON notes, titles, notes_id_seq TO app;
ALTER TABLE notes ENABLE ROW LEVEL SECURITY;
CREATE POLICY own_notes ON notes USING (owner = current_setting('app.user', true))`;

describe.skipIf(!postgresPath)("in an app's own transaction", () => {
  const errors = [];
  const api = createApi({
    authenticators: [bearerAuth({ verify: (id) => ({ id }) })],
    onError: (error) => void errors.push(error),
  });
  let server: Awaited<ReturnType<typeof startPostgres>>;
  let pool: pg.Pool;
  let recipe: { db: { $client: pg.Pool }; addNotes(api: object): void };
  beforeAll(async () => {
    server = await startPostgres();
    pool = new pg.Pool({ connectionString: server.url });
    await pool.query("CREATE ROLE app LOGIN");
    const settings = { PGHOST: "127.0.0.1", PGPORT: new URL(server.url).port, PGUSER: "app", PGDATABASE: "postgres" };
    for (const [name, value] of Object.entries(settings)) vi.stubEnv(name, value);
    recipe = await importSample("docs/writes.md", "In your own Postgres transaction");
    recipe.addNotes(api);
  });
  beforeEach(() => pool.query([TABLES, ...furtherTables("serial PRIMARY KEY")].join(";")));
  afterAll(async () => {
    vi.unstubAllEnvs();
    await Promise.all([recipe?.db.$client.end(), pool?.end()]);
    await server?.stop();
  });

  const as = (user, method, path, json?) =>
    read(api, path, { method, json, headers: { authorization: `Bearer ${user}` } });
  const stored = async (table) =>
    (await pool.query(`SELECT title FROM ${table} ORDER BY 1`)).rows.map(({ title }) => title);

  test("row-level security sees the caller, among concurrent requests too", async () => {
    const users = Array.from({ length: 24 }, (_, at) => `user${at}`);
    await Promise.all(users.map((owner) => as(owner, "POST", "/notes", { owner, title: owner })));
    const lists = await Promise.all(users.map((user) => as(user, "GET", "/notes")));
    expect(lists.map(({ body }) => body.results.map(({ title }) => title))).toEqual(users.map((user) => [user]));
  });

  test("what the policy bars is a 403, or a 404 where the row is hidden", async () => {
    await as("ann", "POST", "/notes", { owner: "ann", title: "a" });
    const answers = [
      await as("bob", "POST", "/notes", { owner: "ann", title: "b" }),
      await as("ann", "PATCH", "/notes/1", { owner: "bob" }),
      await as("bob", "PATCH", "/notes/1", { title: "b" }),
    ];
    expect([answers.map(({ status }) => status), await stored("notes")]).toEqual([[403, 403, 404], ["a"]]);
  });

  test("Restline's write is rolled back when the app's own fails after it", async () => {
    const post = async () => (await as("ann", "POST", "/notes", { owner: "ann", title: "a" })).status;
    expect([await post(), await post(), await stored("notes"), await stored("titles")]).toEqual([
      201,
      500,
      ["a"],
      ["a"],
    ]);
    expect(errors.splice(0)).toHaveLength(1);
  });

  async function begun(work, wrap = (client) => client) {
    const client = await pool.connect();
    await client.query("BEGIN");
    await work(wrap(client)).then(
      () => client.query("COMMIT"),
      () => client.query("ROLLBACK"),
    );
    client.release();
  }
  function tagged() {
    const sql = postgres(server.url);
    onTestFinished(() => sql.end());
    return sql;
  }

  test.for([
    ["a pg client", begun],
    [
      "one that does not tell of its transaction",
      (work) => begun(work, (client) => ({ query: client.query.bind(client) })),
    ],
    [
      "the sql of begin",
      (work) =>
        tagged()
          .begin(work)
          .catch(() => {}),
    ],
  ])("writes through %s are the app's to commit, and a refused one ends nothing", async ([, transaction]) => {
    let joined: object | undefined;
    const { send, column, audits } = await bookingsApi(() => joined ?? pool);
    await audits.insert({ name: "confirmed a" });
    for (const commits of [false, true]) {
      const statuses = [];
      await transaction(async (client) => {
        joined = client;
        for (const id of [1, 2]) statuses.push((await send("POST", `/bookings/${id}/confirm`)).status);
        if (!commits) throw new Error("Roll back.");
      });
      joined = undefined;
      expect([statuses, await column("accounts", "credits")]).toEqual([[409, 200], [commits ? 70 : 100]]);
    }
  });

  test("a function that takes the context is asked again once middleware has opened the transaction", async () => {
    const { api: own, send, accounts, column } = await bookingsApi((_env, ctx) => ctx?.state.client ?? pool);
    const rollBack = async (ctx, next) => {
      await accounts.count(true, ctx.env, ctx);
      let response: Response;
      await begun(async (client) => {
        ctx.state.client = client;
        response = await next();
        throw new Error("Roll back.");
      });
      return response;
    };
    own.post("/empty", { middleware: [rollBack] }, (ctx) => accounts.update(true, { credits: 0 }, ctx.env, ctx));
    expect([(await send("POST", "/empty")).body[0].credits, await column("accounts", "credits")]).toEqual([0, [100]]);
  });
});
