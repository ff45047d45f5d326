// `npm start`: brings the local database up to date, then serves the Worker. Arguments go on to `wrangler dev`.
import { spawn, spawnSync } from "node:child_process";
import { localToken } from "./local-token.ts";

const WRANGLER = "node_modules/wrangler/bin/wrangler.js";

// Wrangler would otherwise fetch a sample of `request.cf`, and warn when it is offline.
process.env.CLOUDFLARE_CF_FETCH_ENABLED ??= "false";

// With no terminal to read from, wrangler asks for no confirmation.
const migration = spawnSync(process.execPath, [WRANGLER, "d1", "migrations", "apply", "DB", "--local"], {
  encoding: "utf8",
});
if (migration.status !== 0) {
  console.error(migration.stdout, migration.stderr);
  process.exit(1);
}

console.log(`Local token: ${localToken()}`);

const server = spawn(process.execPath, [WRANGLER, "dev", ...process.argv.slice(2)], { stdio: "inherit" });
for (const signal of ["SIGINT", "SIGTERM"] as const) process.on(signal, () => server.kill(signal));
server.on("exit", (code) => process.exit(code ?? 0));
