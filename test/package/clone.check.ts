// Follows the README in a clone of the last commit, with the machine's own Node and none of this repository's tools.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { freePort, root, startProgram } from "../support/programs.ts";
import { machineEnv, runOnMachine as run } from "./user-shell.ts";

let folder: string;
let clone: string;

beforeAll(() => {
  folder = mkdtempSync(join(tmpdir(), "restline-clone-"));
  clone = join(folder, "restline");
  run(folder, "git", "clone", root, clone);
  run(clone, "npm", "install", "--prefer-offline");
});
afterAll(() => rmSync(folder, { recursive: true, force: true }));

async function statusWhileStarted(cwd, path) {
  const port = `${await freePort()}`;
  const get = () => fetch(`http://localhost:${port}${path}`);
  const server = await startProgram("npm", ["start", "--", "--port", port], { cwd, env: machineEnv, ready: get });
  return (await get().finally(server.stop)).status;
}

test("npm install changes no file", () => {
  expect(run(clone, "git", "status", "--porcelain")).toBe("");
});

test("npm start serves the zoo", async () => {
  expect(await statusWhileStarted(clone, "/v1/zoos")).toBe(200);
});

test("npm test runs tests in workerd", () => {
  expect(run(clone, "npm", "test", "--", "test/formats/cursor")).toMatch(/Test Files +1 passed/);
});

test("npm run new leaves a project that starts", async () => {
  expect(run(clone, "npm", "run", "new", "--", "../my-api")).toContain("  cd ../my-api\n  npm test\n  npm start\n");
  expect(await statusWhileStarted(join(folder, "my-api"), "/v1/notes")).toBe(200);
});
