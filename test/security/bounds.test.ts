import { createApi } from "restline";
import { expect, test } from "vitest";
import { memoize } from "../../src/values/memoize.ts";
import { read } from "../support/call.ts";

test("the cache for texts that clients send forgets under a crowd, and keeps no long one", () => {
  const computed = [];
  const remember = memoize((key) => computed.push(key));
  const timesOf = (key) => computed.filter((each) => each === key).length;
  const long = "x".repeat(512);
  for (const key of ["first", "first", long, long]) remember(key);
  expect([timesOf("first"), timesOf(long)]).toEqual([1, 2]);
  for (let at = 0; at < 200; at++) remember(`${at}`);
  remember("first");
  expect(timesOf("first")).toBe(2);
});

test("__proto__ in a JSON body is a key like any other", async () => {
  const api = createApi();
  api.post("/", async (ctx) => {
    const data = await ctx.data();
    return { keys: Object.keys(data), inherited: "admin" in data || "admin" in {} };
  });
  const init = { body: '{"__proto__":{"admin":true}}', headers: { "content-type": "application/json" } };
  expect((await read(api, "/", init)).body).toEqual({ keys: ["__proto__"], inherited: false });
});
