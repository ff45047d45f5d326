import { env } from "cloudflare:workers";
import { createApi, reply } from "restline";
import { bearerAuth, hashPassword, jwtAuth, signJwt } from "restline/auth";
import { decompress, restoreBasePath } from "restline/middleware";
import { streamBody } from "restline/parsers";
import { dateTime, serializer, url } from "restline/serializer";
import { throttle } from "restline/throttle";
import { fromAccept, versioning } from "restline/versioning";
import { afterEach, describe, expect, test, vi } from "vitest";
import { z } from "zod";
import { call, read } from "../support/call.ts";

afterEach(() => vi.restoreAllMocks());

const answer = (options, handler, init?, apiOptions?) => {
  const api = createApi(apiOptions);
  api.on(init?.method ?? "GET", "/", options, handler);
  return read(api, "/", init);
};

test.for([
  [() => new Blob(["hi"], { type: "text/x-note" }), "text/x-note; charset=utf-8"],
  [() => new TextEncoder().encode("hi"), "application/octet-stream"],
  [() => reply(new TextEncoder().encode("hi").buffer, { headers: { "content-type": "text/plain" } }), "text/plain"],
])("bytes that a handler returns are sent as they are (%#)", async ([handler, type]) => {
  const { body, headers } = await answer({ successEnvelope: (data) => ({ data }) }, handler);
  expect([body, headers.get("content-type")]).toEqual(["hi", type]);
});

test("one Zod codec serves as both body and response", async () => {
  const Event = z.object({
    at: z.codec(z.iso.datetime(), z.date(), { decode: (text) => new Date(text), encode: (at) => at.toISOString() }),
  });
  const json = { at: "2026-01-01T00:00:00.000Z" };
  expect(
    (await answer({ body: Event, response: Event }, ({ body }) => ({ ...body, secret: 1 }), { method: "POST", json }))
      .body,
  ).toEqual(json);
});

test("an optional body may be missing", async () => {
  const body = z.object({ a: z.string() }).optional();
  expect((await answer({ body }, (ctx) => [ctx.body === undefined], { method: "POST" })).body).toEqual([true]);
});

test("request headers are validated, and each status has its own schema", async () => {
  const options = {
    headers: z.object({ "x-count": z.int() }),
    response: z.string(),
    responses: { 202: z.object({ count: z.int() }) },
  };
  const handler = ({ requestHeaders }) => reply({ count: requestHeaders["x-count"], secret: 1 }, { status: 202 });
  expect((await answer(options, handler, { headers: { "X-Count": "5" } })).body).toEqual({ count: 5 });
  expect((await answer(options, handler)).body).toMatchObject({
    code: "invalid_headers",
    errors: [{ pointer: "/x-count" }],
  });
});

test("only a signed-in answer is private, and only if the handler says nothing", async () => {
  const options = { authenticators: [bearerAuth({ verify: (id) => id })], permissions: [] };
  const control = async (handler, headers) =>
    (await answer(options, handler, { headers })).headers.get("cache-control");
  const signedIn = { authorization: "Bearer a" };
  const own = () => reply(1, { headers: { "cache-control": "max-age=5" } });
  expect([await control(() => 1, signedIn), await control(() => 1), await control(own, signedIn)]).toEqual([
    "private",
    null,
    "max-age=5",
  ]);
});

test.for(["application/vnd.github.v3", "application/vnd.github.v3.raw+json", "vnd.example-com.foo+json; version=3"])(
  "Accept: %s is v3",
  async (accept) => {
    const options = {
      versioning: versioning({ versions: ["v3", "v4"], default: "v4", from: [fromAccept({ vendor: "github" })] }),
    };
    expect((await answer({}, ({ version }) => version, { headers: { accept } }, options)).body).toBe("v3");
  },
);

describe("decompress()", () => {
  const gzip = (text) =>
    new Response(new Blob([text]).stream().pipeThrough(new CompressionStream("gzip"))).arrayBuffer();
  const post = (body) =>
    answer(
      { limits: { body: 1000 } },
      (ctx) => ctx.data(),
      { method: "POST", body, headers: { "content-type": "application/json", "content-encoding": "gzip" } },
      { middleware: [decompress()] },
    );

  test("reads a gzip body, and counts its limit after inflating", async () => {
    expect((await post(await gzip("[1]"))).body).toEqual([1]);
    expect((await post(await gzip(`"${"a".repeat(999)}"`))).status).toBe(413);
  });

  test("names a body that is no gzip", async () => {
    expect((await post("[1]")).body.detail).toContain("not valid gzip");
  });
});

test("streamBody() hands an upload to R2, and stores none that is over the limit", async () => {
  const api = createApi({ limits: { upload: 100_000 } });
  api.put("/:name", async (ctx) => (await env.FILES.put(ctx.params.name, streamBody(ctx, { needsLength: true }))).size);
  const put = (name, size, declared = size) =>
    read(api, `/${name}`, {
      method: "PUT",
      body: new Blob([new Uint8Array(size)]).stream(),
      headers: declared ? { "content-length": declared } : {},
    });
  expect((await put("a", 100_000)).body).toBe(100_000);
  expect([(await put("b", 100_001)).status, (await put("b", 5, null)).status, await env.FILES.head("b")]).toEqual([
    413,
    411,
    null,
  ]);
});

test("restoreBasePath() keeps the path that a proxy takes off", async () => {
  const api = createApi({ origin: "https://example.com", basePath: "/api", middleware: [restoreBasePath()] });
  api.post("/books", { name: "books" }, async (ctx) => [ctx.urlFor("books"), ctx.url.href, await ctx.data()]);
  expect((await read(api, "/books?a=1", { json: 1 })).body).toEqual([
    "https://example.com/api/books",
    "https://example.com/api/books?a=1",
    1,
  ]);
});

test("with Pseudo IPv4, the addresses of one /56 are one caller", async () => {
  const api = createApi({ throttles: [throttle({ name: "a", rate: "1/min", by: "ip" })] });
  api.get("/", () => 1);
  const from = async (n) =>
    (await call(api, "/", { headers: { "cf-connecting-ip": `250.0.0.${n}`, "cf-connecting-ipv6": `2001:db8::${n}` } }))
      .status;
  expect([await from(1), await from(2)]).toEqual([200, 429]);
});

test.for([
  ["restoreBasePath()", () => createApi({ origin: "https://example.com/api" })],
  ['"cat-:id"', () => ["/cat-:id", "/books:batchGet"].map((path) => createApi().get(path, () => 1))],
  ['"@:user"', () => createApi().get("/@:user", () => 1)],
  ['no option "limit"', () => throttle({ name: "a", rate: "1/s", limit: 5 })],
  ["100000 iterations", () => hashPassword("a", { iterations: 100_001 })],
  [
    "share one count",
    async () => {
      const throttles = [throttle({ name: "a", rate: "9/s", by: "ip" })];
      for (const _ of [1, 2]) await answer({ throttles }, () => 1);
    },
  ],
])("one warning says: %s", async ([message, run]) => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  await run();
  expect(warn.mock.calls).toEqual([[expect.stringContaining(message)]]);
});

test("url() takes no quote or bracket, and dateTime() any fraction", () => {
  const { validate } = serializer({ to: url(), at: dateTime() })["~standard"];
  const at = "2026-01-01T00:00:00.123456789012Z";
  expect(validate({ to: 'https://example.com/a"<b>', at }).issues).toMatchObject([{ path: ["to"] }]);
});

test("a weak CryptoKey is refused for RS256", async () => {
  for (const [modulusLength, hash] of [
    [1024, "SHA-256"],
    [2048, "SHA-1"],
  ]) {
    const algorithm = { name: "RSASSA-PKCS1-v1_5", modulusLength, hash, publicExponent: new Uint8Array([1, 0, 1]) };
    const { publicKey } = await crypto.subtle.generateKey(algorithm, false, ["sign", "verify"]);
    expect(() => jwtAuth({ algorithm: "RS256", key: publicKey, verify: () => null })).toThrow("RS256");
  }
});

test("with audience: false, a key set's token needs no aud, and may have none", async () => {
  const { publicKey, privateKey } = await crypto.subtle.generateKey({ name: "ECDSA", namedCurve: "P-256" }, false, [
    "sign",
    "verify",
  ]);
  const key = { keysFor: async () => [publicKey] };
  const authenticators = [
    jwtAuth({ algorithm: "ES256", key, issuer: "i", audience: false, verify: (claims) => claims.client_id }),
  ];
  const status = async (claims) => {
    const token = await signJwt(
      { iss: "i", client_id: "app", ...claims },
      { algorithm: "ES256", key: privateKey, ttlSeconds: 60 },
    );
    return (await answer({ authenticators }, () => 1, { headers: { authorization: `Bearer ${token}` } })).status;
  };
  expect([await status({}), await status({ aud: "other" })]).toEqual([200, 401]);
});
