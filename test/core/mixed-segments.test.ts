import fc from "fast-check";
import { createApi } from "restline";
import { createClient } from "restline/client";
import { mcp } from "restline/mcp";
import { formatInUrl } from "restline/middleware";
import { openApiDocument } from "restline/openapi";
import { csvRenderer, jsonRenderer } from "restline/renderers";
import { fromPath, versioning } from "restline/versioning";
import { describe, expect, test, vi } from "vitest";

function apiOf(paths, options?) {
  const api = createApi(options);
  for (const path of paths) api.get(path, { name: path }, ({ params }) => ({ path, params }));
  return api;
}

async function get(api, path) {
  const response = await api.fetch(new Request(`http://localhost${path}`));
  return response.ok ? response.json() : response.status;
}

function warningsOf(path) {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  const api = apiOf([path]);
  const warnings = warn.mock.calls.flat();
  warn.mockRestore();
  return { api, warnings };
}

describe("a segment of text and parameters", () => {
  test.each([
    ["/compare/:base...:head", "/compare/master...next", { base: "master", head: "next" }],
    ["/compare/:base...:head", "/compare/v1.0...v2.0", { base: "v1.0", head: "v2.0" }],
    ["/files/:name.:ext", "/files/site.tar.gz", { name: "site.tar", ext: "gz" }],
    ["/files/:name.pdf", "/files/a%2Fb%20c.pdf", { name: "a/b c" }],
    ["/reports/:year-:month/pages/:page", "/reports/2026-03/pages/2", { year: "2026", month: "03", page: "2" }],
    ["/:a-:b", "/x--", { a: "x", b: "-" }],
    ["/jobs/:id::cancel", "/jobs/7:cancel", { id: "7" }],
    ["/jobs/:id::cancel", "/jobs/7%3Acancel", { id: "7" }],
    ["/at/:hour:::minute", "/at/12:30", { hour: "12", minute: "30" }],
    ["/{@:user}", "/@ann", { user: "ann" }],
    ["/{v:major.:minor}/*rest", "/v1.2/a/b", { major: "1", minor: "2", rest: "a/b" }],
    ["/::all", "/:all", {}],
  ])("%s matches %s", async (path, url, params) => {
    expect(await get(apiOf([path]), url)).toEqual({ path, params });
  });

  test.each([
    ["/:name.:ext", "/report"],
    ["/:name.:ext", "/.pdf"],
    ["/:name.:ext", "/report."],
    ["/:name.:ext", "/a/b.pdf"],
    ["/:name.pdf", "/.pdf"],
    ["/{ab:x.b}", "/ab.b"],
    ["/{a.:x.a}", "/a.a"],
    ["/:id::cancel", "/7:start"],
  ])("%s does not match %s", async (path, url) => {
    expect(await get(apiOf([path]), url)).toBe(404);
  });

  test("it reads as a greedy regular expression would", () => {
    const text = (minLength) => fc.string({ unit: fc.constantFrom("-", ".", "~"), minLength, maxLength: 2 });
    const sent = fc.string({ unit: fc.constantFrom("-", ".", "~", "a"), maxLength: 9 });
    return fc.assert(
      fc.asyncProperty(
        fc.array(text(1), { minLength: 1, maxLength: 3 }),
        text(0),
        sent,
        async (between, tail, rest) => {
          const path = `/:p0${between.map((each, at) => `${each}:p${at + 1}`).join("")}${tail}`;
          const source = path.replaceAll(".", "\\.").replace(/:(p\d)/g, "(?<$1>.+)");
          const groups = new RegExp(`^${source}$`).exec(`/a${rest}`)?.groups;
          expect(await get(apiOf([path]), `/a${rest}`)).toEqual(groups ? { path, params: { ...groups } } : 404);
        },
      ),
      { numRuns: 1500, seed: 1 },
    );
  });

  test("a literal wins over it, more text over less, and it over a parameter, in any order", async () => {
    const paths = ["/f/index.pdf", "/f/:name.pdf", "/f/:name.:ext", "/f/:id", "/f/*rest"];
    for (const api of [apiOf(paths), apiOf(paths.toReversed())]) {
      const found = await Promise.all(
        ["index.pdf", "a.pdf", "a.txt", "a", "a.pdf/b"].map((at) => get(api, `/f/${at}`)),
      );
      expect(found.map(({ path }) => path)).toEqual(paths);
    }
  });

  test("another method falls through to the plain parameter, and Allow names both", async () => {
    const api = apiOf(["/jobs/:id"]);
    api.post("/jobs/:id::cancel", ({ params }) => params);
    expect((await get(api, "/jobs/7:cancel")).params).toEqual({ id: "7:cancel" });
    const refused = await api.fetch(new Request("http://localhost/jobs/7:cancel", { method: "PUT" }));
    expect(refused.headers.get("allow")).toBe("GET, HEAD, OPTIONS, POST");
  });

  test("its extension is no format suffix, and one after it is", async () => {
    const options = { renderers: [jsonRenderer(), csvRenderer()], middleware: [formatInUrl()] };
    const api = apiOf(["/files/:name.:ext", "/reports/:year-:month"], options);
    expect((await get(api, "/files/a.b.csv")).params).toEqual({ name: "a.b", ext: "csv" });
    expect((await get(api, "/reports/2026-03.json")).params).toEqual({ year: "2026", month: "03" });
  });
});

describe("what writes a path", () => {
  const path = "/repos/:repo/{v:base...:head::diff}";
  const params = { repo: "a b", base: "1/0", head: "2.0" };
  const api = apiOf([path], { versioning: versioning({ versions: ["v1"], from: [fromPath()] }) });
  api.get("/link", (ctx) => ctx.urlFor(path, { ...params, ...ctx.query }));
  const client = createClient({ baseUrl: "http://localhost", version: "v1", fetch: api.fetch });

  test("urlFor gives a URL that leads back", async () => {
    const link = await get(api, "/v1/link");
    expect(link).toBe("http://localhost/v1/repos/a%20b/v1%2F0...2.0:diff");
    expect(await get(api, new URL(link).pathname)).toEqual({ path, params });
  });

  test("the client sends it, and throws for a value that would be read otherwise", async () => {
    expect(await client.get(path, { params })).toEqual({ path, params });
    await expect(client.get(path, { params: { ...params, head: "a...b" } })).rejects.toThrow(/"head".*"\.\.\."/);
  });

  test("urlFor throws for such a value", async () => {
    const onError = vi.fn();
    const own = apiOf(["/:name.:ext"], { onError });
    own.get("/link", (ctx) => ctx.urlFor("/:name.:ext", { name: "site", ext: "tar.gz" }));
    expect(await get(own, "/link")).toBe(500);
    expect(onError.mock.calls[0][0].message).toMatch(/"ext" that cannot be taken for the "\."/);
  });

  test("OpenAPI has a template with each parameter", () => {
    const { paths } = openApiDocument(api, { title: "Repos", version: "v1" });
    const { parameters, responses } = paths["/v1/repos/{repo}/v{base}...{head}:diff"].get;
    expect(parameters.map(({ name }) => name)).toEqual(["repo", "base", "head"]);
    expect(responses).toHaveProperty("404");
  });

  test("a tool takes each as an argument, and refuses one that would be read otherwise", async () => {
    const own = createApi();
    const route = own.get("/files/:name.:ext", { name: "file" }, (ctx) => ctx.params);
    mcp(own, "/mcp", { name: "files", tools: [route] });
    const call = async (given) => {
      const body = { jsonrpc: "2.0", id: 1, method: "tools/call", params: { name: "file", arguments: given } };
      const headers = { "content-type": "application/json", "mcp-protocol-version": "2025-11-25" };
      const request = new Request("http://localhost/mcp", { method: "POST", headers, body: JSON.stringify(body) });
      return (await (await own.fetch(request)).json()).result;
    };
    expect((await call({ name: "site.tar", ext: "gz" })).structuredContent).toEqual({ name: "site.tar", ext: "gz" });
    expect((await call({ name: "site", ext: "tar.gz" })).isError).toBe(true);
  });
});

describe("other routers' syntax", () => {
  test.each([
    ["/:id?", /optional/],
    ["/:id(\\d+)", /params schema/],
    ["/:id{[0-9]+}", /params schema/],
    ["/:id+", /End "id"/],
    ["/:path*", /\*path/],
    ["/{id}", /\/:id/],
    ["/{:id}", /\/:id/],
    ["/:id:cancel", /:: for a colon/],
    ["/:id\\:cancel", /written ::/],
    ["/:id.:", /Give each : a name/],
    ["/:id.:id", /distinct/],
  ])("%s throws with the way to write it", (path, message) => {
    expect(() => apiOf([path])).toThrow(message);
  });

  test("two segments that differ only in their names are one route declared twice", () => {
    expect(() => apiOf(["/:a.:b", "/:name.:ext"])).toThrow(/declared twice/);
  });

  test.each([
    ["/assets*", /\/assets\/\*path/],
    ["/cat-:id", /write \{cat-:id\}/],
    ["/cat-{id}", /\{cat-:id\}/],
    ["/<id>", /\/:id/],
    ["/[id]", /\/:id/],
    ["/(a|b)", /params schema/],
  ])("%s stays a literal, with one warning", async (path, message) => {
    const { api, warnings } = warningsOf(path);
    expect(warnings).toEqual([expect.stringMatching(message)]);
    expect(await get(api, encodeURI(path))).toEqual({ path, params: {} });
  });

  test("a hyphen that may be meant as part of a name is warned of, unless braces say that it is text", () => {
    expect(warningsOf("/:user-id").warnings).toEqual([expect.stringContaining("write {:user-id}")]);
    expect(warningsOf("/{:user-id}").warnings).toEqual([]);
  });

  test.each(["/books:batchGet", "/$metadata", "/c++", "/People('ann')"])(
    "%s is a literal, and is not warned of",
    (path) => {
      expect(warningsOf(path).warnings).toEqual([]);
    },
  );
});
