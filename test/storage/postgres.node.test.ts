import { execFile } from "node:child_process";
import { promisify } from "node:util";
import pg from "pg";
import { createApi } from "restline";
import { sqlTokenStore, tokenAuth } from "restline/auth";
import { idempotency, sqlIdempotencyStore } from "restline/middleware";
import { resource, sqlRepository } from "restline/resource";
import { integer, serializer, string } from "restline/serializer";
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { postgresCases } from "../resource/postgres-cases.ts";
import { read } from "../support/call.ts";
import { pgbouncerPath, startPgbouncer } from "../support/pgbouncer.ts";
import { postgresPath, startPostgres } from "../support/postgres.ts";
import { freePort, quietEnv, root } from "../support/programs.ts";
import { notesApi, postgresNotes } from "./notes-api.ts";
import { outageCases } from "./outage-cases.ts";

async function expectAllPass(cases, script, client, url) {
  const options = { cwd: root, env: quietEnv, timeout: 100_000 };
  const { stdout } = await promisify(execFile)(/Bun/.test(client) ? "bun" : "node", [script, client, url], options);
  expect(JSON.parse(stdout)).toEqual(Object.fromEntries(Object.keys(cases).map((name) => [name, "passed"])));
}

describe.skipIf(!postgresPath)("on Postgres", () => {
  let server: Awaited<ReturnType<typeof startPostgres>>;
  let pool: pg.Pool;
  beforeAll(async () => {
    server = await startPostgres();
    pool = new pg.Pool({ connectionString: server.url });
  });
  beforeEach(() => pool.query(postgresNotes.join(";")));
  afterAll(async () => {
    await pool?.end();
    await server?.stop();
  });

  async function newClient(url = server.url) {
    const client = new pg.Client(url).on("error", () => {});
    await client.connect();
    onTestFinished(() => client.end());
    return client;
  }

  test.for(["pg.Pool", "postgres", "Bun.sql"])("outages are told truthfully through %s", (client) =>
    expectAllPass(outageCases, "test/storage/through-faulty-link.ts", client, server.url),
  );

  test.for(["Drizzle on pg", "Drizzle on postgres"])("repositories and stores work through %s", (client) =>
    expectAllPass(postgresCases, "test/resource/through-postgres-client.ts", client, server.url),
  );

  test.skipIf(!pgbouncerPath).for(["pg.Pool", "postgres for PgBouncer", "Bun.sql for PgBouncer"])(
    "they work behind PgBouncer through %s",
    async (client) => {
      const bouncer = await startPgbouncer(server.url);
      onTestFinished(bouncer.stop);
      await expectAllPass(postgresCases, "test/resource/through-postgres-client.ts", client, bouncer.url);
    },
  );

  test("a pool with no connection to spare, and a client that has died, are a 503 after which a retry runs", async () => {
    const small = new pg.Pool({ connectionString: server.url, max: 1, connectionTimeoutMillis: 500 });
    onTestFinished(() => small.end());
    const [taken, dead] = [await small.connect(), await newClient()];
    await dead.query("SELECT pg_terminate_backend(pg_backend_pid())").catch(() => {});
    await dead.query("SELECT 1").catch(() => {});
    let database: object;
    const { send } = notesApi(() => database);
    const post = (path) => send("POST", path, { title: "a", lines: [] }, path);
    for (database of [small, dead]) {
      for (const path of ["/notes", "/books"]) expect((await post(path)).body.detail).toMatch("cannot be reached");
    }
    taken.release();
    database = small;
    expect([(await post("/notes")).status, (await post("/books")).status]).toEqual([201, 201]);
  });

  test("an async function is called once for an authenticated, idempotent POST", async () => {
    const database = vi.fn((_env, _ctx) => newClient());
    const tokens = tokenAuth({ store: sqlTokenStore(database), verify: ({ subject }) => ({ id: subject }) });
    const api = createApi({ authenticators: [tokens] });
    resource(api, "/notes", {
      name: "notes",
      repository: sqlRepository({ database, table: "notes", columns: { id: "integer", title: "text" } }),
      serializer: serializer({ id: integer({ readOnly: true }), title: string() }),
      middleware: [idempotency({ store: sqlIdempotencyStore(database) })],
    });
    const { token } = await tokens.issue({ env: {} }, { subject: "ann" });
    database.mockClear();
    const headers = { authorization: `Bearer ${token}`, "idempotency-key": "key" };
    const { status } = await read(api, "/notes", { json: { title: "a" }, headers });
    expect([status, database.mock.calls.length, database.mock.calls[0][1].method]).toEqual([201, 1, "POST"]);
  });

  test("one that cannot connect is a 503", async () => {
    const closed = `postgres://test@127.0.0.1:${await freePort()}/postgres`;
    const { send, errors } = notesApi(() => newClient(closed));
    const { body } = await send("POST", "/notes", { title: "a" });
    expect([body.status, body.detail, errors[0].cause.code]).toEqual([
      503,
      "The database cannot be reached. Try again.",
      "ECONNREFUSED",
    ]);
  });

  test("the sweep of idempotency keys leaves one that is claimed again while it waits", async () => {
    const [store, other] = [sqlIdempotencyStore(pool), await newClient()];
    await store.claim("expired", "first", 0);
    await store.claim("another", "held", 60);
    await other.query("BEGIN");
    await sqlIdempotencyStore(other).claim("expired", "second", 60);
    const sweeping = store.settle("another", "held", "done", 60);
    await expect.poll(async () => (await pool.query("SELECT FROM pg_locks WHERE NOT granted")).rowCount).toBe(1);
    await other.query("COMMIT");
    await sweeping;
    expect(await store.claim("expired", "third", 60)).toBe("second");
  });

  test.for([
    ["23P01", 409, "overlap_conflict"],
    ["23514", 422, "constraint_failed"],
    ["44000", 422, "constraint_failed"],
    ["22003", 422, "constraint_failed"],
    ["54000", 413, "content_too_large"],
    ["25006", 503, "database_unavailable"],
    ["40001", 503, "database_unavailable"],
    ["53100", 503, "database_unavailable"],
    ["2200H", 500, "internal_server_error"],
    ["42501", 500, "internal_server_error"],
    ["P0001", 500, "internal_server_error"],
  ])("SQLSTATE %s is a %i, and after a 5xx the retry runs", async ([state, status, code]) => {
    await pool.query(`CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS
      $$ BEGIN RAISE 'database is locked' USING ERRCODE = '${state}'; END $$;
      CREATE TRIGGER fail BEFORE INSERT ON notes FOR EACH ROW EXECUTE FUNCTION fail()`);
    const { send } = notesApi(pool);
    expect((await send("POST", "/notes", { title: "a" }, "key")).body).toMatchObject({ status, code });
    await pool.query("DROP TRIGGER fail ON notes");
    expect((await send("POST", "/notes", { title: "a" }, "key")).status).toBe(status < 500 ? status : 201);
  });
});
