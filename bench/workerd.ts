// Serves each framework from one workerd process, with nothing in front of it, and loads it over loopback.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import type { Readable } from "node:stream";
import autocannon from "autocannon";
import { buildSync } from "esbuild";
import { routesFor } from "./routes.ts";
import { interleave, type Samples } from "./samples.ts";
import { appOf, type Call, callsFor, check, requestFor, type Scenario } from "./workload.ts";

export async function timeOnWorkerd(scenario: Scenario, frameworks: string[]): Promise<Samples> {
  const folder = mkdtempSync(join(tmpdir(), "restline-bench-"));
  for (const name of frameworks) bundle(scenario, name, folder);
  writeFileSync(join(folder, "config.capnp"), configFor(frameworks));
  const workerd = spawn("workerd", ["serve", "config.capnp", "--control-fd=3"], {
    cwd: folder,
    stdio: ["ignore", "inherit", "inherit", "pipe"],
  });
  const closed = once(workerd, "close");
  try {
    const rounds: Record<string, () => Promise<number>> = {};
    for await (const line of createInterface(workerd.stdio[3] as Readable)) {
      const { socket, port } = JSON.parse(line);
      rounds[socket] = () => nanosecondsPerRequest(scenario, socket, `http://127.0.0.1:${port}`);
      if (Object.keys(rounds).length === frameworks.length) break;
    }
    return await interleave(rounds, 61, 10);
  } finally {
    workerd.kill("SIGKILL");
    await closed;
    rmSync(folder, { recursive: true });
  }
}

async function nanosecondsPerRequest(scenario: Scenario, name: string, url: string): Promise<number> {
  const calls = callsFor(scenario, 200);
  const [first] = calls as [Call];
  // The request that uses the allowance up.
  await (await fetch(requestFor(first, url))).text();
  for (const call of calls.slice(0, 5)) await check(name, call, await fetch(requestFor(call, url)));
  const amount = 1000;
  const requests = calls.map(({ method, path, body, headers: { "content-length": _, ...headers } }) => ({
    method,
    path,
    body,
    headers,
  }));
  const times: number[] = [];
  const result = await new Promise<autocannon.Result>((done, fail) => {
    const options = { url, requests, amount, connections: 8, pipelining: 4, sampleInt: 20 };
    autocannon(options, (error, result) => (error ? fail(error) : done(result))).on("response", () =>
      times.push(performance.now()),
    );
  });
  const right = result.statusCodeStats?.[`${first.status}`]?.count ?? 0;
  if (right < times.length || result.errors) throw new Error(`${name} answered ${right} of ${times.length} rightly.`);
  return (((times.at(-1) as number) - (times[0] as number)) * 1e6) / (times.length - 1);
}

function bundle(scenario: Scenario, name: string, folder: string): void {
  // The app is made in the first request, since a peer's rate limiter starts a timer, which global scope forbids.
  const { file, app } = appOf(scenario, name);
  const contents = `import { ${app} as make } from "${file}";
    let app;
    export default { fetch: (request) => (app ??= make(${JSON.stringify(routesFor())}))(request) };`;
  buildSync({
    stdin: { contents, resolveDir: import.meta.dirname },
    outfile: join(folder, `${name}.js`),
    bundle: true,
    format: "esm",
    conditions: ["workerd", "worker"],
  });
}

function configFor(frameworks: string[]): string {
  const services = frameworks.map(
    (name) =>
      `(name = "${name}", worker = (compatibilityDate = "2026-12-01", modules = [(name = "main", esModule = embed "${name}.js")]))`,
  );
  const sockets = frameworks.map(
    (name) => `(name = "${name}", address = "127.0.0.1:0", http = (), service = "${name}")`,
  );
  return `using Workerd = import "/workerd/workerd.capnp";
    const config :Workerd.Config = (services = [${services}], sockets = [${sockets}]);`;
}
