// Follows docs/deploy.md for each runtime, with the machine's own Node and none of this repository's tools.
import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseEnv } from "node:util";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { freePort, startProgram } from "../support/programs.ts";
import { machineEnv, pack, runOnMachine as run } from "./user-shell.ts";

const RUNTIMES = ["workers", "bun", "deno"];

/** How each runtime's test runner reports the starter's tests. */
const ALL_PASSED = { workers: /Tests +3 passed \(3\)/, bun: /3 pass\n 0 fail/, deno: /3 passed \| 0 failed/ };

let folder: string;
const projectFor = (runtime) => join(folder, `On ${runtime}`);

beforeAll(() => {
  folder = mkdtempSync(join(tmpdir(), "restline init "));
  // This stands for npx's cache: the package is installed in a folder of its own, which is gone afterwards.
  const cache = join(folder, "cache");
  mkdirSync(cache);
  writeFileSync(join(cache, "package.json"), "{}");
  run(cache, "npm", "install", pack(cache));
  for (const runtime of RUNTIMES) {
    run(cache, "npx", "--no", "--", "restline", "init", projectFor(runtime), "--runtime", runtime);
  }
  rmSync(cache, { recursive: true });
});
afterAll(() => rmSync(folder, { recursive: true, force: true }));

describe.each(RUNTIMES)("a new project for %s", (runtime) => {
  let project: string;
  const localToken = () => parseEnv(readFileSync(join(project, ".dev.vars"), "utf8")).API_TOKEN;
  const whileStarted = (work) => whileServing(project, (port) => ({ args: ["start", "--", "--port", port] }), work);

  beforeAll(() => {
    project = projectFor(runtime);
    run(project, "npm", "install", "--prefer-offline");
  });

  test("passes its own tests and its type check", () => {
    expect(run(project, "sh", "-c", "npm run typecheck && npm test 2>&1")).toMatch(ALL_PASSED[runtime]);
  });

  test("serves notes under /v1, with a token, a throttle, a page and a document", () =>
    whileStarted(async (url, server) => {
      expect(server.output()).toContain(`Local token: ${localToken()}`);
      expect((await addNote(url, "guessed")).status).toBe(401);
      const added = await addNote(url, localToken());
      expect(await added.json()).toEqual({ id: 1, text: "Feed the otters", done: false });
      expect(added.headers.get("location")).toMatch(/\/v1\/notes\/1$/);
      expect(added.headers.get("x-ratelimit-limit")).toBe("100");

      const page = await fetch(`${url}/notes`, { headers: { accept: "text/html" } });
      expect(await page.text()).toMatch(/^<!doctype html>.*Feed the otters/is);
      const { info, paths } = await (await fetch(`${url}/openapi.json`)).json();
      expect(info.title).toBe(`on-${runtime}`);
      expect(Object.keys(paths)).toContain("/v1/notes/{id}");
    }));

  test("keeps its notes and its token across a restart, and applies a new migration", async () => {
    const token = localToken();
    writeFileSync(join(project, "migrations/0002_done.sql"), "UPDATE notes SET done = 1;\n");
    await whileStarted(async (url) => {
      expect(await (await fetch(`${url}/notes/1`)).json()).toMatchObject({ text: "Feed the otters", done: true });
      expect((await addNote(url, token)).status).toBe(201);
    });
  });

  describe("in a git clone", () => {
    let clone: string;

    beforeAll(() => {
      clone = `${project} cloned`;
      const author = ["-c", "user.name=Test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false"];
      run(project, "git", "init");
      run(project, "git", "add", ".");
      run(project, "git", ...author, "commit", "-m", "Start");
      run(folder, "git", "clone", project, clone);
      // With a new cache, Restline can come only from the clone. The other runtimes would download themselves again.
      const cache = runtime === "workers" ? ["--offline", "--cache", join(folder, "new cache")] : ["--prefer-offline"];
      run(clone, "npm", "ci", "--omit=dev", ...cache);
    });

    test("Restline is there, but no token and no data", () => {
      const typeOfExport = 'import("restline").then(({ createApi }) => console.log(typeof createApi))';
      expect(run(clone, "node", "-e", typeOfExport)).toBe("function\n");
      expect(run(clone, "git", "ls-files")).not.toMatch(/\.dev\.vars|\.data|\.wrangler|node_modules/);
    });

    if (runtime === "workers") return;

    test.each([
      ["its own token alone", "deployed", 201],
      ["no token while it has none", undefined, 401],
    ])("a deployment takes %s, even where the local one was copied along", (_, API_TOKEN, status) => {
      cpSync(join(project, ".dev.vars"), join(clone, ".dev.vars"));
      return whileServing(
        clone,
        (PORT) => ({ args: ["run", "serve"], env: { API_TOKEN, PORT } }),
        async (url) => {
          expect((await addNote(url, localToken())).status).toBe(401);
          expect((await addNote(url, "deployed")).status).toBe(status);
        },
      );
    });

    test("npm start refuses to stand in for a deployment", () => {
      const env = { ...machineEnv, NODE_ENV: "production" };
      const ended = spawnSync("npm", ["start"], { cwd: clone, env, encoding: "utf8", timeout: 60_000 });
      expect(ended).toMatchObject({ status: 1, stderr: expect.stringContaining("run `npm run serve`") });
    });
  });

  if (runtime !== "workers") return;

  test("builds for a deploy, which has no token in it", () => {
    const output = run(project, "npx", "--no", "--", "wrangler", "deploy", "--dry-run", "--outdir", ".data/bundle");
    expect(output).toMatch(/env\.THROTTLE.*env\.DB/s);
    expect(output).not.toContain("API_TOKEN");
    expect(readFileSync(join(project, ".data/bundle/worker.js"), "utf8")).not.toContain(localToken());
  });
});

/** Runs `work` with the API's address, while the npm command for a free port serves it. */
async function whileServing(cwd, commandFor, work) {
  const port = `${await freePort()}`;
  const url = `http://localhost:${port}/v1`;
  const { args, env } = commandFor(port);
  const server = await startProgram("npm", args, { cwd, env: { ...machineEnv, ...env }, ready: () => fetch(url) });
  await work(url, server).finally(server.stop);
}

function addNote(url, token) {
  const headers = { authorization: `Bearer ${token}`, "content-type": "application/json" };
  return fetch(`${url}/notes`, { method: "POST", headers, body: '{ "text": "Feed the otters" }' });
}
