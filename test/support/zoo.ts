import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { freePort, startProgram } from "./programs.ts";

/** Runs an npm script that serves a Worker. Its data is fresh, unless `folder` holds that of an earlier run. */
export async function startWorker(script, folder?, vars = {}) {
  const state = folder ?? mkdtempSync(join(tmpdir(), "restline-state-"));
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const flags = ["--ip", "127.0.0.1", "--port", `${port}`, "--inspector-port", "0", "--persist-to", state];
  const settings = Object.entries(vars).flatMap(([name, value]) => ["--var", `${name}:${value}`]);
  const server = await startProgram("npm", ["run", script, "--", ...flags, ...settings], {
    // Without this, Workers that run side by side would register under one name.
    env: { WRANGLER_REGISTRY_PATH: join(state, "registry") },
    ready: async () => (await fetch(`${url}/not/a/route`)).text(),
  });
  return {
    url,
    crash: server.crash,
    async stop() {
      await server.stop();
      if (!folder) rmSync(state, { recursive: true, force: true });
    },
  };
}

export function startZoo(folder?) {
  return startWorker("start", folder);
}
