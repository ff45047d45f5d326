// Applies a Worker's D1 migrations to the local database, then serves it. Arguments go on to `wrangler dev`.
import { spawn, spawnSync } from "node:child_process";
import { parseArgs } from "node:util";

// Wrangler would otherwise fetch a sample of `request.cf`, and warn when it is offline.
process.env.CLOUDFLARE_CF_FETCH_ENABLED ??= "false";

const args = process.argv.slice(2);
const wrangler = "node_modules/wrangler/bin/wrangler.js";
const { values } = parseArgs({
  options: { config: { type: "string" }, "persist-to": { type: "string" } },
  strict: false,
});
const where = ["config", "persist-to"].flatMap((name) => (values[name] ? [`--${name}=${values[name]}`] : []));

// With no terminal to read from, wrangler asks for no confirmation.
const migration = spawnSync(process.execPath, [wrangler, "d1", "migrations", "apply", "DB", "--local", ...where], {
  encoding: "utf8",
});
if (migration.status !== 0) {
  console.error(migration.stdout, migration.stderr);
  process.exit(1);
}

// Wrangler gives a Worker none of the shell's variables.
const fromShell = ["WEBHOOK_URL", "WEBHOOK_SECRET"].flatMap((name) =>
  process.env[name] ? ["--var", `${name}:${process.env[name]}`] : [],
);

const server = spawn(process.execPath, [wrangler, "dev", ...fromShell, ...args], { stdio: "inherit" });
for (const signal of ["SIGINT", "SIGTERM"] as const) process.on(signal, () => server.kill(signal));
server.on("exit", (code) => process.exit(code ?? 0));
