import { execFileSync } from "node:child_process";
import { chownSync, existsSync, mkdtempSync, readdirSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import pg from "pg";
import { findProgram, freePort, startProgram } from "./programs.ts";

const DEBIAN = "/usr/lib/postgresql";
const debianFolders = existsSync(DEBIAN) ? readdirSync(DEBIAN).map((version) => join(DEBIAN, version, "bin")) : [];

/** `undefined` on a machine without Postgres: use it in `describe.skipIf(!postgresPath)`. */
export const postgresPath = findProgram("POSTGRES_PATH", ["postgres"], debianFolders);

/** Starts an empty Postgres on a free loopback port. Its time zone is not UTC, so that nothing can count on that. */
export async function startPostgres() {
  const folder = mkdtempSync(join(tmpdir(), "restline-postgres-"));
  const owner = ownerOf(folder);
  const initdb = join(dirname(realpathSync(postgresPath as string)), "initdb");
  const setUp = ["-D", folder, "-U", "test", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync"];
  execFileSync(initdb, setUp, { ...owner, cwd: folder });

  const port = await freePort();
  const url = `postgres://test@127.0.0.1:${port}/postgres`;
  const settings = ["listen_addresses=127.0.0.1", "unix_socket_directories=", "fsync=off", "timezone=Asia/Kolkata"];
  const server = [postgresPath, "-D", folder, "-p", `${port}`, ...settings.flatMap((each) => ["-c", each])];
  const asOwner = owner ? ["setpriv", `--reuid=${owner.uid}`, `--regid=${owner.gid}`, "--clear-groups"] : [];
  const [command, ...args] = [...asOwner, ...server] as [string, ...string[]];
  const ready = async () => {
    const client = new pg.Client(url);
    await client.connect();
    await client.end();
  };
  const { stop } = await startProgram(command, args, { cwd: folder, ready });
  return {
    url,
    /** It waits for every client to disconnect. */
    async stop() {
      await stop();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

/** Postgres does not run as root, so root hands the folder to `nobody`. */
function ownerOf(folder: string) {
  if (process.getuid?.() !== 0) return undefined;
  const idOf = (flag: string) => Number(execFileSync("id", [flag, "nobody"]));
  const [uid, gid] = [idOf("-u"), idOf("-g")];
  chownSync(folder, uid, gid);
  return { uid, gid };
}
