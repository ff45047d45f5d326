import { join } from "node:path";
import pg from "pg";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { unstable_startWorker } from "wrangler";
import { faultyLink } from "../support/faulty-link.ts";
import { postgresPath, startPostgres } from "../support/postgres.ts";
import { root } from "../support/programs.ts";
import { postgresNotes } from "./notes-api.ts";

describe.skipIf(!postgresPath)("in workerd, with a connection to Postgres for each request", () => {
  let server: Awaited<ReturnType<typeof startPostgres>>;
  let link: Awaited<ReturnType<typeof faultyLink>>;
  let worker: Awaited<ReturnType<typeof unstable_startWorker>>;
  beforeAll(async () => {
    server = await startPostgres();
    const client = new pg.Client(server.url);
    await client.connect();
    await client.query(postgresNotes.join(";"));
    await client.end();
    link = await faultyLink(server.url);
    worker = await unstable_startWorker({
      config: join(root, "test/storage/wrangler.toml"),
      bindings: { DATABASE_URL: { type: "plain_text", value: link.url } },
      dev: {
        server: { hostname: "127.0.0.1", port: 0 },
        inspector: false,
        logLevel: "none",
        persist: false,
        watch: false,
      },
    });
  });
  afterAll(async () => {
    await worker?.dispose();
    link?.down();
    await server?.stop();
  });

  test.for(["pg", "postgres"])(
    "%s writes, and a refused connection is a 503 after which a retry runs",
    async (client) => {
      const post = async (path) => {
        const headers = { "x-client": client, "idempotency-key": path, "content-type": "application/json" };
        const body = JSON.stringify({ title: "a", lines: [{ words: "b" }] });
        return (await worker.fetch(`http://api.test${path}`, { method: "POST", headers, body })).json();
      };
      link.down();
      const refused = [await post("/notes"), await post("/books")];
      await link.up();
      expect(refused).toMatchObject(
        Array(2).fill({ status: 503, detail: "The database cannot be reached. Try again." }),
      );
      expect([await post("/notes"), await post("/books")]).toMatchObject([{ title: "a" }, { lines: [{ words: "b" }] }]);
    },
  );
});
