import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { redisStore } from "restline/throttle";
import { expect, onTestFinished, test } from "vitest";
import { quietEnv, root } from "../support/programs.ts";
import { connectRedis, redisPath, startRedis } from "../support/redis.ts";
import { LEASED, leasedIn, leases, quotas, usedIn } from "./counts.ts";

test.skipIf(!redisPath)("quotas and leases of format 1 still count in Redis", async () => {
  const server = await startRedis();
  onTestFinished(server.stop);
  const client = await connectRedis(server.url);
  onTestFinished(() => client.destroy());
  for (const [key, hex] of Object.entries({ ...quotas.redisHex, ...leases.redisHex })) {
    await client.set(key, Buffer.from(hex, "hex"));
  }
  const store = redisStore((command) => client.sendCommand(command), { lease: true, timeoutMs: 50_000 });
  expect([await usedIn(store), await leasedIn(store)]).toEqual([quotas.used, LEASED]);
});

test("quotas and leases of format 1 still count in Deno KV", async () => {
  const args = ["run", "--unstable-kv", "--no-lock", "--allow-read", "test/formats/counts-on-deno.ts"];
  const { stdout } = await promisify(execFile)("deno", args, { cwd: root, env: quietEnv });
  expect(JSON.parse(stdout)).toEqual([quotas.used, LEASED]);
});
