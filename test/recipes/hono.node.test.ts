import { basename } from "node:path";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { bundle, startMiniflare, startOnPort } from "../runtimes/targets.ts";
import { sampleUnder, writeModule } from "./sample.ts";

const LISTEN = `{ hostname: "127.0.0.1", port: Number(process.env.PORT) }`;

/** Bundles a sample with the line that serves its default export on loopback. */
function served(sample, runtime, line) {
  const name = `${basename(sample, ".ts")}-on-${runtime}`;
  const entry = writeModule(name, `import app from "./${basename(sample)}";\n${line}`);
  return writeModule(`${name}-bundle`, bundle(entry));
}

const start = {
  Workers: (sample) => startMiniflare(sample, {}),
  Deno: (sample) =>
    startOnPort(["deno", "run", "-NE", "--no-lock", served(sample, "deno", `Deno.serve(${LISTEN}, app.fetch);`)]),
  Bun: (sample) => startOnPort(["bun", served(sample, "bun", `Bun.serve({ ...${LISTEN}, fetch: app.fetch });`)]),
};

describe.each(Object.keys(start))("Restline inside Hono, on %s", (runtime) => {
  let server: { url: string; stop(): Promise<unknown> };
  beforeAll(async () => {
    server = await start[runtime](sampleUnder("docs/hono.md", "Restline inside Hono"));
  });
  afterAll(() => server?.stop());

  const get = (path, headers = {}) => fetch(new URL(path, server.url), { headers });
  const json = async (path, headers = {}) => (await get(path, headers)).json();
  const addBook = (title) =>
    fetch(`${server.url}/api/books`, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ title }),
    });

  it("Hono answers outside the prefix, and Restline under it", async () => {
    expect(await (await get("/")).text()).toBe("Hono answers here.");
    expect(await json("/api/nothing")).toMatchObject({ status: 404, code: "not_found" });
  });

  it("urlFor keeps the prefix", async () => {
    expect((await json("/api")).books).toBe(`${server.url}/api/books`);
  });

  it("Location leads to the new item", async () => {
    const response = await addBook("Emma");
    const book = await response.json();
    expect(response.headers.get("location")).toBe(`${server.url}/api/books/${book.id}`);
    expect(await json(response.headers.get("location"))).toEqual({ id: book.id, title: "Emma" });
  });

  it("a page's link leads to the next page", async () => {
    for (const title of ["Hunger", "Pan"]) await addBook(title);
    const response = await get("/api/books?page_size=1");
    const { next, results } = await response.json();
    expect(next).toContain(`${server.url}/api/books?`);
    expect(response.headers.get("link")).toContain(`<${next}>; rel="next"`);
    expect((await json(next)).results).toMatchObject([{ id: results[0].id + 1 }]);
  });

  it("the OpenAPI document names URLs that answer", async () => {
    const { servers, paths } = await json("/api/openapi.json");
    expect(Object.keys(paths)).toContain("/api/books");
    expect(new URL(servers[0].url, server.url).href).toBe(`${server.url}/`);
  });

  it("the address is the runtime's, and not one that the caller claims", async () => {
    const claims = {
      "x-forwarded-for": "203.0.113.7",
      ...(runtime !== "Workers" && { "cf-connecting-ip": "203.0.113.7" }),
    };
    expect((await json("/api", claims)).caller).toBe("127.0.0.1");
  });

  it("the throttle refuses an address that has used up its count", async () => {
    const left = Number((await get("/api")).headers.get("x-ratelimit-remaining"));
    for (let at = 0; at < left; at++) expect((await json("/api")).caller).toBe("127.0.0.1");
    expect((await get("/api")).status).toBe(429);
    // Local workerd keeps this header, which in production Cloudflare writes.
    const other = await get("/api", { "cf-connecting-ip": "203.0.113.7" });
    expect(other.status).toBe(runtime === "Workers" ? 200 : 429);
  });
});

it.each(["Deno", "Bun"])("an env of one's own leaves the address, on %s", async (runtime) => {
  const server = await start[runtime](sampleUnder("docs/hono.md", "An `env` of your own on Deno and Bun"));
  onTestFinished(() => server.stop());
  expect(await (await fetch(`${server.url}/api/greeting`)).json()).toBe("hello, 127.0.0.1");
});
