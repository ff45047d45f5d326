import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { delimiter, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../..", import.meta.url));
const path = [join(root, "node_modules/.bin"), process.env.PATH].join(delimiter);

/** The environment for a started program: the project's own tools first, and nothing that calls out. */
export const quietEnv = {
  ...process.env,
  PATH: path,
  NO_COLOR: "1",
  DENO_NO_UPDATE_CHECK: "1",
  DO_NOT_TRACK: "1",
  REDOCLY_TELEMETRY: "off",
  REDOCLY_SUPPRESS_UPDATE_NOTICE: "true",
  WRANGLER_SEND_METRICS: "false",
  CLOUDFLARE_CF_FETCH_ENABLED: "false",
};

/** The path of a program that tests need, from a setting or the PATH. Without it they are skipped, but CI fails. */
export function findProgram(setting: string, names: string[], otherFolders: string[] = []) {
  const onPath = names.flatMap((name) =>
    [...path.split(delimiter), ...otherFolders].map((folder) => join(folder, name)),
  );
  const found = process.env[setting] || onPath.find((file) => existsSync(file));
  if (found) return found;
  const message = `${names[0]} was not found. Install it, or set ${setting} to its path.`;
  if (process.env.CI) throw new Error(message);
  process.stderr.write(`Skipping tests: ${message}\n`);
  return undefined;
}

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

interface Start {
  env?: Record<string, string>;
  cwd?: string;
  ready(): unknown;
}

/** Starts a server in its own process group, and waits until `ready()` stops throwing. */
export async function startProgram(command: string, args: string[], { env, cwd = root, ready }: Start) {
  const child = spawn(command, args, {
    cwd,
    env: { ...quietEnv, ...env },
    detached: true,
    stdio: ["ignore", "pipe", "pipe"],
  });
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (output += chunk));
  const closed = once(child, "close");
  const isRunning = () => child.exitCode === null && child.signalCode === null;
  const end = async (signal: NodeJS.Signals) => {
    if (isRunning()) process.kill(-(child.pid as number), signal);
    await closed;
  };
  for (let tries = 0; tries < 900 && isRunning(); tries++) {
    try {
      await ready();
      return { stop: () => end("SIGTERM"), crash: () => end("SIGKILL"), output: () => output };
    } catch {
      await sleep(100);
    }
  }
  await end("SIGTERM");
  throw new Error(`${command} ${args.join(" ")} did not start:\n${output}`);
}
