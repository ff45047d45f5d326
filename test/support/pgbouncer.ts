import { chmodSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import pg from "pg";
import { findProgram, freePort, startProgram } from "./programs.ts";

/** `undefined` on a machine without PgBouncer: use it in `describe.skipIf(!pgbouncerPath)`. */
export const pgbouncerPath = findProgram("PGBOUNCER_PATH", ["pgbouncer"], ["/usr/sbin"]);

/** Starts PgBouncer in transaction mode before the Postgres at `target`, with fewer connections than a client opens. */
export async function startPgbouncer(target: string) {
  const folder = mkdtempSync(join(tmpdir(), "restline-pgbouncer-"));
  chmodSync(folder, 0o755);
  const url = new URL(target);
  const port = await freePort();
  const settings = [
    "[databases]",
    `postgres = host=127.0.0.1 port=${url.port} user=test`,
    "[pgbouncer]",
    "listen_addr = 127.0.0.1",
    `listen_port = ${port}`,
    "unix_socket_dir =",
    "auth_type = any",
    "pool_mode = transaction",
    "default_pool_size = 3",
  ];
  const file = join(folder, "pgbouncer.ini");
  writeFileSync(file, settings.join("\n"));
  url.port = `${port}`;
  const ready = async () => {
    const client = new pg.Client(url.href);
    await client.connect();
    await client.end();
  };
  const asUser = process.getuid?.() === 0 ? ["-u", "nobody"] : [];
  const { stop } = await startProgram(pgbouncerPath, [...asUser, file], { cwd: folder, ready });
  return {
    url: url.href,
    async stop() {
      await stop();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
