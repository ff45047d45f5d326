import { createApi } from "restline";
import { denoKvStore, durableObjectStore, kvStore, redisStore, throttle } from "restline/throttle";
import { describe, expect, test } from "vitest";
import { read } from "../support/call.ts";

function setUp(store) {
  const errors = [];
  const limiter = throttle({ name: "login", rate: "2/min", store });
  const api = createApi({
    clientIp: () => "192.0.2.1",
    throttles: [limiter],
    onError: (error) => errors.push(error.message),
  });
  api.get("/", () => undefined);
  api.get("/reset", { throttles: [] }, (ctx) => limiter.reset(ctx));
  const statuses = async (...paths) => {
    const seen = [];
    for (const path of paths) seen.push((await read(api, path, { env: {} })).status);
    return seen;
  };
  return { api, errors, statuses };
}

const faults = {
  rejects: () => Promise.reject(new Error("Broken.")),
  throws() {
    throw new Error("Broken.");
  },
  hangs: () => new Promise(() => {}),
};

describe.each([
  ["a Durable Object", (fetch, options) => durableObjectStore({ getByName: () => ({ fetch }) }, options)],
  ["Deno KV", (get, options) => denoKvStore({ get }, options)],
  ["Redis", redisStore],
])("when %s", (_, storeWith) => {
  describe.each(Object.entries(faults))("%s", (_, fault) => {
    test("requests and resets get 503, and onError hears of it once", async () => {
      const { api, errors, statuses } = setUp(storeWith(fault, { timeoutMs: 5 }));
      const { body, headers } = await read(api, "/");
      expect([body.code, headers.get("retry-after")]).toEqual(["throttle_unavailable", "5"]);
      expect(await statuses("/", "/reset")).toEqual([503, 503]);
      expect(errors).toEqual([expect.stringMatching(/Broken|did not answer in 5 ms/)]);
    });

    test('whenDown: "local" holds the limit in the isolate', async () => {
      const { errors, statuses } = setUp(storeWith(fault, { timeoutMs: 5, whenDown: "local" }));
      expect(await statuses("/", "/", "/", "/reset", "/")).toEqual([204, 204, 429, 204, 204]);
      expect(errors).toHaveLength(1);
    });
  });
});

test("a Durable Object of another class, or a Redis function that returns nothing, is named as the cause", async () => {
  const objects = [new Response("Not found", { status: 404 }), Response.json({ hello: "world" }), new Response("Hi")];
  for (const [store, cause] of [
    ...objects.map((it) => [durableObjectStore({ getByName: () => ({ fetch: async () => it }) }), /ThrottleObject/]),
    [redisStore(async () => {}), /must return the command's reply/],
  ]) {
    const { errors, statuses } = setUp(store);
    expect(await statuses("/")).toEqual([503]);
    expect(errors).toEqual([expect.stringMatching(cause)]);
  }
});

test("a missing KV binding is reported, and the limit holds in the isolate", async () => {
  const { errors, statuses } = setUp(kvStore((env) => env.MISSPELT));
  expect(await statuses("/", "/", "/")).toEqual([204, 204, 429]);
  expect(errors).toEqual([expect.stringMatching(/KV namespace is missing from env/)]);
});

test("a store of the app's own that throws lets no request through", async () => {
  const { errors, statuses } = setUp({ take: faults.rejects });
  expect(await statuses("/")).toEqual([500]);
  expect(errors).toEqual(["Broken."]);
});

test.each([{ whenDown: "refuze" }, { timeoutMs: -1 }, { timeoutMs: Number.NaN }, { timeoutMs: Infinity }])(
  "%o fails at start-up",
  (options) => {
    for (const store of [kvStore, durableObjectStore, denoKvStore, redisStore]) {
      expect(() => store(() => {}, options)).toThrow(/Set "timeoutMs"/);
    }
  },
);
