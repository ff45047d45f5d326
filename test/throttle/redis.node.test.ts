import { createApi } from "restline";
import { redisStore, throttle } from "restline/throttle";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import fixture from "../formats/throttle-v1.json";
import { call } from "../support/call.ts";
import { connectRedis, redisPath, startRedis } from "../support/redis.ts";
import { exactContract, leaseContract } from "./contract.ts";

describe.skipIf(!redisPath)("redisStore", () => {
  let server: Awaited<ReturnType<typeof startRedis>>;
  let client: Awaited<ReturnType<typeof connectRedis>>;
  beforeAll(async () => {
    server = await startRedis();
    client = await connectRedis(server.url);
  });
  afterAll(async () => {
    client?.destroy();
    await server?.stop();
  });

  const storeOn = (client, timeoutMs = 50_000) => redisStore((command) => client.sendCommand(command), { timeoutMs });

  function statusBehind(store, errors = []) {
    const throttles = [throttle({ name: crypto.randomUUID(), rate: "100/min", by: () => "secret-token", store })];
    const api = createApi({ throttles, onError: (error) => errors.push(error) });
    api.get("/", () => undefined);
    return async () => (await call(api, "/")).status;
  }

  test.each(Object.entries(exactContract))("%s", (_, check) => check(storeOn(client)));

  test.each(Object.entries(leaseContract))("%s", (_, check) =>
    check(() => redisStore((command) => client.sendCommand(command), { lease: true, timeoutMs: 50_000 })),
  );

  test("it stores one hashed key for a caller, which expires with the window", async () => {
    await client.flushAll();
    await statusBehind(storeOn(client))();
    const keys = await client.keys("*");
    expect(keys).toEqual([expect.stringMatching(/^throttle:1:[\w-]{43}$/)]);
    expect(await client.pTTL(keys[0])).toSatisfy((ms) => ms > 0 && ms <= 61_000);
  });

  test("it goes on when the server has forgotten the script, and then sends one command a request", async () => {
    const sent = [];
    const status = statusBehind(redisStore((command) => sent.push(command[0]) && client.sendCommand(command)));
    await client.scriptFlush();
    expect([await status(), await status()]).toEqual([204, 204]);
    expect(sent).toEqual(["EVALSHA", "EVAL", "EVALSHA"]);
  });

  test("a log of format 1 still counts", async () => {
    await client.set(fixture.key, Buffer.from(fixture.redisHex, "hex"));
    expect(await storeOn(client).take(fixture.charge, {})).toEqual(fixture.usage);
  });

  test("a server that hangs, and then one that has gone, give 503 and one report", async () => {
    const doomed = await startRedis();
    onTestFinished(doomed.stop);
    const connection = await connectRedis(doomed.url);
    const errors = [];
    const status = statusBehind(storeOn(connection, 50), errors);
    await connection.sendCommand(["CLIENT", "PAUSE", "60000", "WRITE"]);
    expect(await status()).toBe(503);
    await doomed.stop();
    expect(await status()).toBe(503);
    expect(errors.map(({ message }) => message)).toEqual(["The throttle's store did not answer in 50 ms."]);
  });
});
