import { createApi, HttpError, reply } from "restline";
import { apiKeyAuth, bearerAuth } from "restline/auth";
import { browsableRenderer } from "restline/browsable";
import { jsonRenderer } from "restline/renderers";
import { fromQuery, versioning } from "restline/versioning";
import { describe, expect, it } from "vitest";
import { z } from "zod";
import { read } from "../support/call.ts";
import { library } from "./library.ts";
import { open, select } from "./markup.ts";

const asAnn = { authorization: "Bearer ann-token" };
const renderers = [jsonRenderer(), browsableRenderer()];

function serving(data, options = {}) {
  const api = createApi({ renderers });
  api.get("/it", options, () => data);
  return api;
}

const formsOf = (page) => select(page, "form[data-do=send]", "id");

describe("the page", () => {
  it("goes to a browser, while curl gets JSON", async () => {
    const { api, books } = library();
    const page = await open(api, "/v1/books");
    expect(page.headers.get("content-type")).toBe("text/html; charset=utf-8");
    expect(page.headers.get("vary")).toContain("Accept");
    expect(JSON.parse((await select(page, "#json"))[0])).toEqual(books);
    const curl = await read(api, "/v1/books", { headers: { accept: "*/*" } });
    expect(curl.body).toEqual(books);
    expect(curl.headers.has("content-security-policy")).toBe(false);
  });

  it("allows its own script and style alone, and is never stored", async () => {
    const page = await open(serving(reply({}, { headers: { "cache-control": "public, max-age=60" } })), "/it");
    const policy = page.headers.get("content-security-policy");
    for (const tag of ["script", "style"]) {
      const text = page.body.split(`<${tag}>`)[1].split(`</${tag}>`)[0];
      const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", new TextEncoder().encode(text)));
      expect(policy).toContain(`${tag}-src 'sha256-${btoa(String.fromCharCode(...digest))}';`);
    }
    expect(policy).toMatch(/^default-src 'none';.*frame-ancestors 'none'/);
    expect(page.headers.get("cache-control")).toBe("no-store");
    expect(await select(page, "dd")).toContain("public, max-age=60");
  });

  it.each([
    ["/v1/me", 401],
    ["/v1/books/9", 404],
    ["/nowhere", 404],
    ["/v9/books", 404],
    ["/v1/echo", 405],
    ["/v1/books?genre=jazz", 400],
    ["/v1/books/%F0%27", 400],
    [`/v1/books?${"a".repeat(9000)}`, 414],
  ])("shows error %#, with its status", async (path, status) => {
    const page = await open(library().api, path);
    expect(page.status).toBe(status);
    expect((await select(page, ".status"))[0]).toMatch(`${status} `);
    expect(await select(page, ".problem")).toHaveLength(1);
  });

  it("tells nothing of an unexpected exception", async () => {
    const api = createApi({ renderers, onError() {} });
    api.get("/it", () => Promise.reject(new Error("the database password")));
    const page = await open(api, "/it");
    expect(await select(page, ".status")).toEqual(["500 Internal Server Error"]);
    expect(page.body).not.toContain("database password");
  });

  it("escapes data, keys, headers, descriptions and the URL", async () => {
    const evil = `"'></pre></textarea></script><marquee onstart=x>`;
    const api = createApi({ renderers: [browsableRenderer({ title: evil })] });
    const query = z.object({ q: z.string().describe(evil) });
    api.get("/:id", { description: evil, summary: evil, tags: [evil], query }, (ctx) =>
      reply(ctx.params.id === "rows" ? [{ [evil]: evil }] : { [evil]: evil }, {
        headers: { etag: evil, location: evil },
      }),
    );
    api.put("/:id", { body: z.object({ [evil]: z.enum([evil]) }) }, () => {});
    const text = encodeURIComponent(evil);
    for (const path of [`/rows?q=${text}&${text}=${text}`, `/${text}?q=1`, `/a/${text}`]) {
      const page = await open(api, path);
      expect(await select(page, "marquee")).toEqual([]);
      expect(await select(page, "[onstart]")).toEqual([]);
      expect(await select(page, "script")).toHaveLength(1);
    }
  });

  it("links to http(s) alone", async () => {
    const row = {
      a: "javascript:alert(1)",
      b: "data:text/html,x",
      c: "//example.com",
      d: "https://example.com/?a=1&b=2",
    };
    const data = { results: [{ url: row.a, ...row }], next: row.a };
    const page = await open(
      serving(reply(data, { headers: { location: row.a, link: `<${row.a}>; rel="prev"` } })),
      "/it",
    );
    expect(await select(page, "#response a[href]", "href")).toEqual([row.d, row.d]);
  });

  it("makes no link to another host from a path that starts with two slashes", async () => {
    const page = await open(library().api, "//example.com/x");
    const targets = [...(await select(page, "a[href]", "href")), ...(await select(page, "#page", "data-url"))];
    expect(new Set(targets.map((href) => new URL(href, "https://api.test").host))).toEqual(new Set(["api.test"]));
  });

  it("shows no cookie and no key from the query", async () => {
    const api = createApi({ renderers, authenticators: [apiKeyAuth({ query: "key", verify: () => "ann" })] });
    api.get("/it", (ctx) => ctx.headers.append("set-cookie", "id=hush; HttpOnly") ?? {});
    for (const path of ["/it?key=hush", "/nowhere?key=hush"])
      expect((await open(api, path)).body).not.toContain("hush");
  });

  it.each([
    [null, null],
    ["text", "text"],
    [
      [1, [2]],
      [1, [2]],
    ],
    [
      { big: 2n ** 64n, at: new Date(0), odd: "\ud800\\" },
      { big: "18446744073709551616", at: "1970-01-01T00:00:00.000Z", odd: "\ud800\\" },
    ],
  ])("shows any result as JSON does (%#)", async (data, json) => {
    expect(JSON.parse((await select(await open(serving(data), "/it"), "#json"))[0])).toEqual(json);
  });

  it("shows the envelope, and still finds the rows and the problem inside it", async () => {
    const { api, books } = library({
      successEnvelope: (data) => ({ data }),
      errorEnvelope: ({ code }) => ({ error: code }),
    });
    const list = await open(api, "/v1/books");
    expect(JSON.parse((await select(list, "#json"))[0])).toEqual({ data: books });
    expect(await select(list, "td a", "href")).toEqual(["/v1/books/1", "/v1/books/2"]);
    expect(await select(await open(api, "/v1/books/9"), ".problem")).toEqual(["No such book."]);
  });

  it("keeps a table narrow when every row has keys of its own", async () => {
    const page = await open(serving(Array.from({ length: 200 }, (_, at) => ({ [`key${at}`]: at }))), "/it");
    expect(await select(page, "th")).toHaveLength(30);
  });
});

describe("navigation", () => {
  it("lists the endpoints, and fills in the parameters that this path gives", async () => {
    const { api } = library();
    const item = await open(api, "/v1/books/2");
    expect(await select(item, "#endpoints a", "href")).toContain("/v1/books/2/cover");
    expect(await select(item, "[aria-label=Breadcrumbs] a", "href")).toEqual(["/v1/books"]);
    expect(await select(await open(api, "/v1/books"), "#endpoints button", "value")).toContain("/v1/books/:id/cover");
  });

  it("leaves out hidden routes, and those that `shows` refuses", async () => {
    const { api } = library({}, { shows: (route, ctx) => !!ctx.user || route.path === "/books" });
    expect(await select(await open(api, "/v1/books"), "#endpoints code")).toEqual(["/books"]);
    expect(await formsOf(await open(api, "/v1/echo"))).toEqual([]);
    const all = await select(await open(api, "/v1/books", asAnn), "#endpoints code");
    expect(all).toContain("/me");
    expect(all).not.toContain("/internal");
  });

  it("links to the same page in each version", async () => {
    const links = async (api, path) => select(await open(api, path), "[aria-label=Version] a", "href");
    expect(await links(library().api, "/books?genre=novel")).toEqual([
      "/v1/books?genre=novel",
      "/v2/books?genre=novel",
    ]);
    expect(await links(library().api, "/v9/books")).toEqual(["/v1/books", "/v2/books"]);
    const { api } = library({ versioning: versioning({ versions: ["1", "2"], from: [fromQuery()] }) });
    expect(await links(api, "/books")).toEqual(["/books?version=1", "/books?version=2"]);
    expect(await select(await open(api, "/books/1?version=1", asAnn), "#PATCH", "data-url")).toEqual([
      "/books/1?version=1",
    ]);
  });
});

describe("forms", () => {
  it("are there for the methods that the caller may use", async () => {
    const { api } = library();
    expect(await formsOf(await open(api, "/v1/books/1"))).toEqual([]);
    expect(await formsOf(await open(api, "/v1/books/1", asAnn))).toEqual(["PATCH", "DELETE"]);
    expect(await formsOf(await open(api, "/v1/books/9", asAnn))).toEqual([]);
  });

  it("follow object permissions, judged on the stored object", async () => {
    const api = createApi({ renderers, authenticators: [bearerAuth({ verify: (name) => name })] });
    api.get("/it", { response: z.object({ id: z.number() }) }, (ctx) => ctx.authorize({ id: 1, owner: "ann" }));
    api.delete("/it", { permissions: [{ allowsObject: ({ user }, { owner }) => owner === user }] }, () => {});
    expect(await formsOf(await open(api, "/it", { authorization: "Bearer ann" }))).toEqual(["DELETE"]);
    expect(await formsOf(await open(api, "/it", { authorization: "Bearer bob" }))).toEqual([]);
  });

  it.each(["POST", "QUERY"])(
    "are what a path with only %s opens on, while JSON clients get their 405",
    async (method) => {
      const api = createApi({ renderers });
      api.on(method, "/find", { body: z.object({ text: z.string() }) }, () => []);
      const page = await open(api, "/find");
      expect(await select(page, ".read form[data-do=send]", "id")).toEqual([method]);
      expect([page.status, await select(page, "#response[hidden]", "id")]).toEqual([405, ["response"]]);
      expect((await read(api, "/find")).body).toMatchObject({ status: 405 });
    },
  );

  it("leave the 405 in sight where there is none to show", async () => {
    const { api } = library({}, { shows: () => false });
    expect(await select(await open(api, "/v1/echo"), "#response[hidden]")).toEqual([]);
  });

  it("do not take a QUERY for a change to the item", async () => {
    const api = serving(reply({ text: "stored" }, { headers: { etag: '"1"' } }));
    api.on("QUERY", "/it", { body: z.object({ text: z.string() }) }, () => []);
    const page = await open(api, "/it");
    expect(await select(page, "#QUERY[data-etag]")).toEqual([]);
    expect(await select(page, "#QUERY input", "value")).toEqual([""]);
  });

  it("are left out when a permission throws, and the page still shows", async () => {
    const api = serving({});
    api.delete("/it", { permissions: [{ allows: () => Promise.reject(new HttpError(402)) }] }, () => {});
    const page = await open(api, "/it");
    expect([page.status, await formsOf(page)]).toEqual([200, []]);
  });

  it("never check a credential outside the route's throttles", async () => {
    const checked = [];
    const { api } = library({ authenticators: [bearerAuth({ verify: (token) => checked.push(token) && null })] });
    expect(await formsOf(await open(api, "/v1/scan"))).toEqual([]);
    expect(await formsOf(await open(api, "/v1/scan", { authorization: "Bearer guess" }))).toEqual(["PUT"]);
    expect(checked).toEqual([]);
  });

  it("have only a raw body for a schema that cannot describe itself", async () => {
    const api = serving({});
    api.post(
      "/it",
      { body: { "~standard": { version: 1, vendor: "own", validate: (value) => ({ value }) } } },
      () => {},
    );
    expect(await select(await open(api, "/it"), "[data-body]", "data-body")).toEqual(["Raw"]);
  });

  it("end for a schema that holds itself", async () => {
    const Node = z.object({
      name: z.string(),
      get parent() {
        return Node.optional();
      },
    });
    const api = serving({});
    api.post("/it", { body: Node }, () => {});
    const pointers = await select(await open(api, "/it"), "#POST [data-pointer]", "data-pointer");
    expect(pointers).toEqual(["/name", "/parent/name", "/parent/parent/name", "/parent/parent/parent"]);
  });
});

it("signs in and out through a version that has those routes, from one that has not", async () => {
  const api = createApi({
    versioning: versioning({ versions: ["v1", "v2"], default: "v1", from: [fromQuery()] }),
    renderers: [jsonRenderer(), browsableRenderer({ login: "login", logout: "logout" })],
  });
  for (const name of ["login", "logout"]) api.post(`/${name}`, { name, versions: ["v2"] }, () => {});
  api.get("/books", () => []);
  const page = await open(api, "/books");
  expect(await select(page, "#sign-in form", "data-url")).toEqual(["/login?version=v2"]);
  expect(await select(page, "#out", "value")).toEqual(["/logout?version=v2"]);
});

it("a page that middleware puts in the place of a browsable one has none of its headers", async () => {
  const fallback = async (_, next) => ((await next()).status === 404 ? new Response("<h1>App</h1>") : undefined);
  const api = createApi({ renderers: [jsonRenderer(), browsableRenderer()], middleware: [fallback] });
  const response = await read(api, "/missing", { headers: { accept: "text/html" } });
  expect([response.body, response.headers.has("content-security-policy")]).toEqual(["<h1>App</h1>", false]);
});
