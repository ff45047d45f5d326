import { createApi } from "restline";
import { jsonParser, multipartParser } from "restline/parsers";
import { describe, expect, test, vi } from "vitest";
import * as z from "zod";
import { call, read } from "../support/call.ts";
import { expectLogged } from "../support/console.ts";

function echoing(options?) {
  const handler = vi.fn(({ body }) => ({ body }));
  const api = createApi(options);
  api.post("/", { body: z.unknown() }, handler);
  const post = (body, type = "application/json", headers = {}) =>
    read(api, "/", { method: "POST", body, headers: { ...(type && { "content-type": type }), ...headers } });
  return { api, handler, post };
}
const utf8 = (text) => new TextEncoder().encode(text);
const latin1 = (text) => Uint8Array.from(text, (char) => char.charCodeAt(0));
const utf16le = (text) => new Uint8Array(Uint16Array.from(text, (char) => char.charCodeAt(0)).buffer);
const utf16be = (text) => utf16le(text).map((_, at, bytes) => bytes[at ^ 1]);

describe("media types", () => {
  test.each(["", "text/csv", "application/x-www-form-urlencoded", "*/*"])(
    "a body of type %j is a 415 that lists what is taken, and the handler does not run",
    async (type) => {
      const { post, handler } = echoing();
      const { status, body, headers } = await post(utf8("{}"), type);
      expect([status, headers.get("accept")]).toEqual([415, "application/json"]);
      expect(body.detail).toMatch(/Set Content-Type.*application\/json/);
      expect(handler).not.toHaveBeenCalled();
    },
  );

  test.each(["application/vnd.acme+json", "application/merge-patch+json", 'Application/JSON ; Charset="UTF-8"'])(
    "%s is JSON",
    async (type) => {
      expect((await echoing().post("[1]", type)).body).toEqual({ body: [1] });
    },
  );

  test("no body where the route declares one is a 400, and undefined where it does not", async () => {
    const { api, post } = echoing();
    api.post("/free", async ({ data }) => ({ absent: (await data()) === undefined }));
    expect((await post(undefined)).body).toMatchObject({ status: 400, code: "missing_body" });
    expect((await read(api, "/free", { method: "POST" })).body).toEqual({ absent: true });
  });

  test("malformed JSON is a 400", async () => {
    expect((await echoing().post("{oops")).body).toMatchObject({ status: 400, code: "malformed_body" });
  });

  test("a compressed body is a 415 that names Content-Encoding", async () => {
    const { body, headers } = await echoing().post("{}", "application/json", { "content-encoding": "gzip" });
    expect([body.status, headers.get("accept-encoding")]).toEqual([415, "identity"]);
    expect(body.detail).toContain("Content-Encoding");
  });
});

describe("encodings", () => {
  const text = '{"city":"Tromsø"}';

  test.each([
    ["UTF-8 with a mark", utf8(`\uFEFF${text}`), ""],
    ["UTF-16LE with a mark", utf16le(`\uFEFF${text}`), ""],
    ["UTF-16BE with a mark, declared as UTF-8", utf16be(`\uFEFF${text}`), "; charset=utf-8"],
    ["declared UTF-16BE", utf16be(text), "; charset=utf-16be"],
    ["declared Latin-1", latin1(text), "; charset=iso-8859-1"],
  ])("%s gives the same data as clean UTF-8", async (_, bytes, charset) => {
    expect((await echoing().post(bytes, `application/json${charset}`)).body).toEqual({ body: { city: "Tromsø" } });
  });

  test.each([
    ["Latin-1", latin1(text)],
    ["UTF-16 with no mark", utf16le('{"a":1}')],
    ["UTF-32", Uint8Array.from([0xff, 0xfe, 0, 0, 49, 0, 0, 0])],
  ])("undeclared %s is a 400 that names the encoding", async (_, bytes) => {
    const { body } = await echoing().post(bytes);
    expect(body).toMatchObject({ status: 400, code: "invalid_encoding", detail: expect.stringMatching(/utf-8/i) });
  });

  test("an unknown charset is a 415 that names it", async () => {
    expect((await echoing().post("1", "application/json; charset=klingon")).body).toMatchObject({
      status: 415,
      detail: expect.stringContaining("klingon"),
    });
  });
});

describe("limits", () => {
  function endless() {
    const source = { pulled: 0, cancelled: false };
    const stream = new ReadableStream({
      pull(controller) {
        source.pulled += 65_536;
        controller.enqueue(new Uint8Array(65_536).fill(32));
      },
      cancel() {
        source.cancelled = true;
      },
    });
    return Object.assign(source, { stream });
  }

  test.each([[{}], [{ "content-length": "10" }]])("real bytes are counted, with the headers %j", async (headers) => {
    const source = endless();
    expect((await echoing().post(source.stream, "application/json", headers)).status).toBe(413);
    expect([source.cancelled, source.pulled < 2.5 * 2 ** 20]).toEqual([true, true]);
  });

  test("a body of exactly the limit passes", async () => {
    const { post } = echoing({ limits: { body: 5 } });
    expect([(await post("12345")).status, (await post("123456")).status]).toEqual([200, 413]);
  });

  test("it is a 413 even if the handler or middleware catches the error", async () => {
    expectLogged("Error: other");
    const swallow = ({ data }) => data().catch(() => "fine");
    const api = createApi({ limits: { body: 2 } });
    api.post("/handler", swallow);
    api.post("/rethrown", ({ data }) => data().catch(() => Promise.reject(new Error("other"))));
    api.post("/middleware", { middleware: [(ctx) => swallow(ctx).then(() => new Response())] }, () => 1);
    for (const path of ["/handler", "/rethrown", "/middleware"]) {
      expect((await call(api, path, { json: "long" })).status).toBe(413);
    }
  });

  test("uploads have their own limit", async () => {
    const { api, post } = echoing({ parsers: [jsonParser(), multipartParser()], limits: { body: 10, upload: 2000 } });
    const upload = (size) => {
      const body = new FormData();
      body.set("file", new File(["x".repeat(size)], "a.txt"));
      return call(api, "/", { body });
    };
    expect([(await upload(1000)).status, (await upload(2000)).status, (await post("1".repeat(11))).status]).toEqual([
      200, 413, 413,
    ]);
  });

  test("JSON nests 64 levels and no more, and brackets in strings do not count", async () => {
    const { post } = echoing();
    const nested = (depth) => "[".repeat(depth) + "]".repeat(depth);
    expect((await post(nested(64))).status).toBe(200);
    expect((await post(nested(65))).body).toMatchObject({ status: 400, code: "too_deep" });
    expect((await post(JSON.stringify([`\\"${"[".repeat(99)}`]))).status).toBe(200);
  });
});

describe("reading", () => {
  test("middleware reads the bytes, and the route still parses them under its own limit", async () => {
    const sizes = [];
    const { api, post } = echoing({
      middleware: [async (ctx, next) => sizes.push((await ctx.bytes()).length) && next()],
    });
    api.post("/small", { limits: { body: 2 }, body: z.unknown() }, () => 1);
    expect([(await post("[1]")).body, sizes]).toEqual([{ body: [1] }, [3]]);
    expect((await call(api, "/small", { json: [1] })).status).toBe(413);
  });

  test("the bytes are whole after parsing a body that came in chunks", async () => {
    const api = createApi();
    api.post("/", async ({ data, bytes }) => [await data(), new TextDecoder().decode(await bytes())]);
    const body = ReadableStream.from([...utf8('"blå"')].map((byte) => Uint8Array.of(byte)));
    expect((await read(api, "/", { body, headers: { "content-type": "application/json" } })).body).toEqual([
      "blå",
      '"blå"',
    ]);
  });

  test("a body that nobody asks for is not read", async () => {
    const api = createApi();
    api.post("/", ({ request }) => request.bodyUsed);
    expect((await read(api, "/", { body: "{oops" })).body).toBe(false);
  });

  test("a client that leaves mid-body gets a 400, and the handler does not run", async () => {
    const onError = vi.fn();
    const { post, handler } = echoing({ onError });
    const stream = new ReadableStream({
      start: (controller) => controller.enqueue(utf8("12")),
      pull: (controller) => controller.error(new Error("reset")),
    });
    expect((await post(stream)).body).toMatchObject({ status: 400, code: "incomplete_body" });
    expect([handler.mock.calls, onError.mock.calls]).toEqual([[], []]);
  });
});

test("a 415 to a PATCH says in Accept-Patch what is taken", async () => {
  const api = createApi();
  api.patch("/", ({ data }) => data());
  const { headers } = await call(api, "/", { method: "PATCH", body: "a" });
  expect(headers.get("accept-patch")).toBe("application/json");
});

test.each([
  ["utf-8", [0x22, 0xe2, 0x82], [0x22, 0xc3, 0xa5, 0x22]],
  ["utf-16le", [0x22, 0, 0x22], [0x22, 0, 0xe5, 0, 0x22, 0]],
  ["gbk", [0x22, 0xd6], [0x22, 0x81, 0x30, 0x8a, 0x33, 0x22]],
])("a body in %s that breaks off in a character leaves nothing behind for the next", async (charset, broken, whole) => {
  const api = createApi();
  api.post("/", ({ data }) => data());
  const post = (bytes) =>
    read(api, "/", {
      body: Uint8Array.from(bytes),
      headers: { "content-type": `application/json; charset=${charset}` },
    });
  const before = await post(whole);
  expect([before.status, (await post(broken)).status, (await post(whole)).body]).toEqual([200, 400, before.body]);
});

describe("a body that comes in pieces through the runtime's own stream", () => {
  function post(declared, sizes, end = (writer) => writer.close()) {
    const api = createApi({ limits: { body: 200_000 } });
    api.post("/", async ({ bytes }) => (await bytes()).length);
    const { readable, writable } = new IdentityTransformStream();
    const writer = writable.getWriter();
    (async () => {
      for (const size of sizes) await writer.write(new Uint8Array(size));
      await end(writer);
    })().catch(() => {});
    return read(api, "/", { body: readable, headers: { "content-length": `${declared}` } });
  }

  test.each([
    [3, [1, 1, 1]],
    [65_535, [65_535]],
    [65_536, [1, 65_535]],
    [131_072, [100_000, 31_072]],
    [1, [1, 1, 1, 1]],
    [9, [2]],
  ])("is read whole when %i bytes are declared and %j are sent", async (declared, sizes) => {
    expect((await post(declared, sizes)).body).toBe(sizes.reduce((sum, size) => sum + size));
  });

  test("is a 413 past the limit, whatever is declared", async () => {
    expect((await post(50_000, [150_000, 150_000])).status).toBe(413);
  });

  test("is a 400 when it breaks off", async () => {
    expect((await post(10, [5], (writer) => writer.abort(new Error("gone")))).body.code).toBe("incomplete_body");
  });
});

test("a route's limit holds for bytes that the api's middleware has read", async () => {
  const api = createApi({ middleware: [(ctx, next) => ctx.bytes().then(next)] });
  api.post("/raw", { limits: { body: 3 } }, async ({ bytes }) => (await bytes()).length);
  api.mount("/mounted", () => new Response(), { limits: { body: 3 } });
  for (const path of ["/raw", "/mounted"]) expect((await call(api, path, { body: "1234" })).status).toBe(413);
});

test("a replacement character that was sent is kept, and a bad byte beside it is refused", async () => {
  const { post } = echoing();
  expect((await post(utf8('"\ufffd"'))).body).toEqual({ body: "\ufffd" });
  expect((await post(Uint8Array.of(...utf8('"\ufffd'), 0xff, 0x22))).body.code).toBe("invalid_encoding");
});
