import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { beforeAll, expect, test } from "vitest";
import { quietEnv, root } from "../support/programs.ts";
import { exactContract } from "./contract.ts";

let results: Record<string, string>;
beforeAll(async () => {
  const args = ["run", "--unstable-kv", "--no-lock", "--allow-read", "--allow-env", "test/throttle/deno-kv.ts"];
  results = JSON.parse((await promisify(execFile)("deno", args, { cwd: root, env: quietEnv })).stdout);
});

test.each(Object.keys(exactContract))("%s", (name) => expect(results[name]).toBe("passed"));

test("eight stores that contend for one key admit exactly the limit", () => expect(results.contention).toBe("passed"));

test("a log of format 1 still counts", () => expect(results.format).toBe("passed"));

test("leases keep their contract", () => expect(results.leases).toBe("passed"));
