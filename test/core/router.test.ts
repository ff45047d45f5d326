import { createApi, reply } from "restline";
import { bearerAuth } from "restline/auth";
import { trailingSlash } from "restline/middleware";
import { describe, expect, test } from "vitest";
import { call, read } from "../support/call.ts";

function apiOf(paths, options?) {
  const api = createApi(options);
  for (const path of paths) api.get(path, ({ params }) => ({ path, params }));
  return api;
}
const matched = async (api, path) => (await read(api, path)).body;

describe("matching", () => {
  test.each([
    [["/users/*rest", "/users/:id", "/users/me"]],
    [["/users/me", "/users/:id", "/users/*rest"]],
    [["/users/:id", "/users/*rest", "/users/me"]],
  ])("a literal wins, then a parameter, then a wildcard, registered as %j", async (paths) => {
    const api = apiOf(paths);
    expect(await matched(api, "/users/me")).toEqual({ path: "/users/me", params: {} });
    expect(await matched(api, "/users/7")).toEqual({ path: "/users/:id", params: { id: "7" } });
    expect(await matched(api, "/users/7/x")).toEqual({ path: "/users/*rest", params: { rest: "7/x" } });
  });

  test("the router backs up from a literal that leads nowhere", async () => {
    const api = apiOf(["/users/me", "/users/:id/posts"]);
    expect(await matched(api, "/users/me/posts")).toEqual({ path: "/users/:id/posts", params: { id: "me" } });
  });

  test("routes that share a place may name its parameter differently", async () => {
    const api = apiOf(["/a/:x/b", "/a/:y/c"]);
    expect((await matched(api, "/a/1/c")).params).toEqual({ y: "1" });
  });

  test.each([
    ["/files/a%2Fb", "a/b"],
    ["/files/a%252Fb", "a%2Fb"],
    ["/files/bl%C3%A5", "blå"],
    ["/files/a+b?x=/y#/z", "a+b"],
  ])("%s is split first and decoded once", async (path, name) => {
    expect((await matched(apiOf(["/files/:name"]), path)).params).toEqual({ name });
  });

  test("an escaped literal is the same route, with its guards", async () => {
    const api = apiOf(["/*rest"]);
    api.get("/admin", { authenticators: [bearerAuth({ verify: () => null })] }, () => "secret");
    expect((await call(api, "/%61dmin")).status).toBe(401);
  });

  test("a broken escape is a 400", async () => {
    expect(await read(apiOf(["/offers/:id"]), "/offers/%F0%27")).toMatchObject({
      status: 400,
      body: { code: "invalid_encoding" },
    });
  });

  test.each(["/constructor", "/__proto__", "/users//posts", "//users", "/users//"])("%s is a 404", async (path) => {
    expect((await call(apiOf(["/users", "/users/:id/posts"]), path)).status).toBe(404);
  });

  test("a wildcard takes nothing, a trailing slash or many segments", async () => {
    const api = apiOf(["/files/*path"]);
    const values = await Promise.all(["/files", "/files/", "/files/a/", "/files/a//b"].map((at) => matched(api, at)));
    expect(values.map(({ params }) => params.path)).toEqual(["", "", "a/", "a//b"]);
  });

  test("a base path comes before every route", async () => {
    const api = apiOf(["/", "/books/:id"], { basePath: "/api" });
    expect((await matched(api, "/api")).path).toBe("/");
    expect((await matched(api, "/api/books/1")).params).toEqual({ id: "1" });
    expect((await call(api, "/books/1")).status).toBe(404);
  });

  test("a URL past the limit is a 414, and a route can change the limit", async () => {
    const api = apiOf(["/short"]);
    api.get("/long", { limits: { url: 20_000 } }, () => "ok");
    const query = `?q=${"x".repeat(8192)}`;
    expect((await call(api, `/short${query}`)).status).toBe(414);
    expect((await call(api, `/nowhere${query}`)).status).toBe(414);
    expect((await call(api, `/long${query}`)).status).toBe(200);
  });
});

describe("methods", () => {
  test("another method is a 405 with Allow", async () => {
    const response = await call(apiOf(["/books"]), "/books", { method: "PUT" });
    expect([response.status, response.headers.get("allow")]).toEqual([405, "GET, HEAD, OPTIONS"]);
  });

  test("OPTIONS lists the methods of every route that fits, with no credential", async () => {
    const api = apiOf(["/users/me"], { authenticators: [bearerAuth({ verify: () => null })] });
    api.delete("/users/:id", () => {});
    const response = await call(api, "/users/me", { method: "OPTIONS" });
    expect([response.status, response.headers.get("allow")]).toEqual([204, "DELETE, GET, HEAD, OPTIONS"]);
  });

  test("on() takes any method", async () => {
    const api = createApi();
    api.on("report", "/books", () => "done");
    expect((await read(api, "/books", { method: "REPORT" })).body).toBe("done");
  });

  test("HEAD has the headers of GET and no body", async () => {
    const api = createApi();
    api.get("/book", () => reply("blå", { headers: { etag: '"1"' } }));
    const response = await call(api, "/book", { method: "HEAD" });
    expect(Object.fromEntries(response.headers)).toEqual({
      "content-type": "application/json",
      "content-length": "6",
      etag: '"1"',
    });
    expect(response.body).toBeNull();
  });

  test("HEAD cancels a streamed body", async () => {
    const api = createApi();
    const cancelled = Promise.withResolvers();
    api.get("/feed", () => new Response(new ReadableStream({ cancel: () => cancelled.resolve(true) })));
    expect((await call(api, "/feed", { method: "HEAD" })).body).toBeNull();
    expect(await cancelled.promise).toBe(true);
  });

  test("a route for HEAD wins over the automatic one", async () => {
    const api = apiOf(["/book"]);
    api.on("HEAD", "/book", () => reply(undefined, { status: 200, headers: { "x-own": "1" } }));
    expect((await call(api, "/book", { method: "HEAD" })).headers.get("x-own")).toBe("1");
  });
});

describe("trailing slashes", () => {
  test("by default both spellings are one route", async () => {
    expect((await matched(apiOf(["/users"]), "/users/")).path).toBe("/users");
    expect((await matched(apiOf(["/users/"]), "/users")).path).toBe("/users/");
  });

  test("strict makes the other spelling a 404", async () => {
    const api = apiOf(["/", "/users"], { middleware: [trailingSlash("strict")] });
    const responses = await Promise.all(["/", "/users", "/users/"].map((path) => call(api, path)));
    expect(responses.map(({ status }) => status)).toEqual([200, 200, 404]);
  });

  test("redirect gives a 308 that keeps the query, and never leads to another host", async () => {
    const api = apiOf(["/users", "/teams/", "/:a/:b"], { middleware: [trailingSlash("redirect")] });
    const response = await call(api, "/users/?page=2");
    expect([response.status, response.headers.get("location")]).toEqual([308, "/users?page=2"]);
    expect((await call(api, "/teams")).headers.get("location")).toBe("/teams/");
    expect((await call(api, "//evil.test/")).status).toBe(404);
    expect((await call(api, "/\\evil.test/")).status).toBe(404);
  });
});

describe("groups and mounts", () => {
  const echo = async (request) => Response.json([request.method, request.url, await request.text()]);

  test("a prefix covers whole segments only", async () => {
    const api = apiOf(["/admin-public", "/rpc-public"]);
    const guard = { authenticators: [bearerAuth({ verify: () => null })] };
    api.group("/admin", guard).get("/*rest", () => "secret");
    api.mount("/rpc", echo, guard);
    const paths = ["/admin-public", "/admin/x", "/rpc-public", "/rpc/x"];
    const responses = await Promise.all(paths.map((path) => call(api, path)));
    expect(responses.map(({ status }) => status)).toEqual([200, 401, 200, 401]);
  });

  test("groups nest, and their parameters reach the handler", async () => {
    const api = createApi();
    api
      .group("/zoos/:zoo")
      .group("/animals/")
      .get("/", ({ params }) => params);
    expect(await matched(api, "/zoos/3/animals")).toEqual({ zoo: "3" });
  });

  test("a mount gets any method and Accept, with the path after its prefix", async () => {
    const api = createApi({ basePath: "/api" });
    api.mount("/old/:tenant", echo);
    api.mount("/whole", echo, { keepPrefix: true });
    const init = { method: "PUT", body: "raw", headers: { accept: "image/png" } };
    expect((await read(api, "/api/old/t/a%2Fb/?q=1", init)).body).toEqual([
      "PUT",
      "https://api.test/a%2Fb/?q=1",
      "raw",
    ]);
    expect((await read(api, "/api/old/t")).body).toEqual(["GET", "https://api.test/", ""]);
    expect((await read(api, "/api/whole/x")).body[1]).toBe("https://api.test/api/whole/x");
  });

  test("a mount gets env and the runtime, and is held to the body limit", async () => {
    const api = createApi();
    api.mount("/m", (_, env, runtime) => Response.json([env, runtime]), { limits: { body: 4 } });
    expect((await read(api, "/m", { env: { a: 1 }, runtime: { b: 2 } })).body).toEqual([{ a: 1 }, { b: 2 }]);
    expect((await call(api, "/m", { body: "12345" })).status).toBe(413);
  });
});

describe("urlFor", () => {
  function linker(options?) {
    const api = createApi({ onError: () => {}, ...options });
    api.get("/books/:id", { name: "book" }, ({ params }) => params.id);
    api.get("/files/*path", { name: "file" }, ({ params }) => params.path);
    api.post("/link", async ({ urlFor, data }) => urlFor(...(await data())));
    return { api, link: (...json) => read(api, `${options?.basePath ?? ""}/link`, { json }) };
  }

  test("it escapes parameters and adds a query", async () => {
    const { link } = linker({ basePath: "/api" });
    const { body } = await link("book", { id: "a/b ?" }, { query: { tag: ["x", "y&"], page: 2 } });
    expect(body).toBe("https://api.test/api/books/a%2Fb%20%3F?tag=x&tag=y%26&page=2");
    expect((await link("file", { path: "a/b c" })).body).toBe("https://api.test/api/files/a/b%20c");
  });

  test("it uses the api's origin when one is set", async () => {
    const { link } = linker({ origin: "https://public.test/" });
    expect((await link("book", { id: 1 })).body).toBe("https://public.test/books/1");
  });

  test.each([
    ["nothing", {}],
    ["book", {}],
    ["book", { id: ".." }],
    ["file", { path: "../admin" }],
  ])("it makes no link for %s with %j", async (name, params) => {
    expect((await linker().link(name, params)).status).toBe(500);
  });
});

describe("mistakes at start-up", () => {
  test.each([
    [["/a/:x", "/a/:y"], /declared twice/],
    [["/a", "/a/"], /declared twice/],
    [["books"], /Start the path "books" with/],
    [["/*rest/more"], /one last \*name/],
    [["/:id/:id"], /distinct/],
    [["/:id?"], /is no parameter/],
    [["/files/*"], /\*name/],
  ])("%j throws", (paths, message) => {
    expect(() => apiOf(paths)).toThrow(message);
  });

  test("one name on two paths throws", () => {
    const api = createApi();
    api.get("/a", { name: "a" }, () => 1);
    api.put("/a", { name: "a" }, () => 1);
    expect(() => api.get("/b", { name: "a" }, () => 1)).toThrow(/named "a"/);
  });

  test("a policy maker that was not called throws, so that it cannot let everyone in", () => {
    expect(() => createApi({ permissions: [() => ({ allows: () => false })] })).toThrow(/Call each function/);
  });
});

test("segments that differ in one character alone each reach their own route", async () => {
  const names = ["abcdefg", "aXcdefg", "abXdefg", "abcdXfg", "abcdeXg"];
  const api = createApi();
  for (const name of names) api.get(`/${name}`, () => ({ name }));
  for (const name of names) expect((await read(api, `/${name}`)).body).toEqual({ name });
  expect((await read(api, "/aYcdefg")).status).toBe(404);
});
