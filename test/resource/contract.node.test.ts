import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { quietEnv, root } from "../support/programs.ts";
import { contract } from "./contract.ts";
import { exactness } from "./exactness.ts";

test.for(["node", "bun"])("the SQL repository keeps the contract on %s:sqlite", async (program) => {
  const script = "test/resource/contract-on-sqlite.ts";
  const { stdout } = await promisify(execFile)(program, [script], { cwd: root, env: quietEnv });
  expect(stdout.trim().split("\n")).toEqual(Object.keys({ ...contract, ...exactness }));
});
