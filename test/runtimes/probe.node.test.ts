import { gzipSync } from "node:zlib";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { chromiumPath } from "../support/chromium.ts";
import { freePort, startProgram } from "../support/programs.ts";
import { serve } from "../support/serve.ts";
import { bundle, inBrowser, overHttp, startMiniflare, startOnPort } from "./targets.ts";

const probe = (name) => `test/runtimes/probe/${name}.ts`;
const env = { GREETING: "hello" };

function servePage() {
  const page = '<script>navigator.serviceWorker.register("/worker.js", { type: "module" })</script>';
  const files = { "/": [page, "text/html"], "/worker.js": [bundle(probe("service-worker")), "text/javascript"] };
  return serve((request) => {
    const [body, type] = files[new URL(request.url).pathname] ?? ["from the network", "text/plain"];
    return new Response(body, { headers: { "content-type": type } });
  });
}

const runtimes = {
  workerd: async () => overHttp(await startMiniflare(probe("api"), env)),
  Deno: async () => overHttp(await startOnPort(["deno", "run", "-NE", "--no-lock", probe("deno")], env)),
  Bun: async () => overHttp(await startOnPort(["bun", probe("bun")], env)),
  Node: async () => overHttp(await startOnPort(["node", probe("node")], env)),
  "a service worker": async () => inBrowser(await servePage()),
};

for (const [name, start] of Object.entries(runtimes)) {
  const isBrowser = name === "a service worker";

  describe.skipIf(isBrowser && !chromiumPath)(`on ${name}`, () => {
    let target: Awaited<ReturnType<typeof start>>;
    const send = (path, init?) => target.send(`/api${path}`, init);
    const seen = async () => (await send("/seen")).body;
    beforeAll(async () => {
      target = await start();
    });
    afterAll(() => target?.stop());

    test("the address is the peer's, whatever the caller claims", async () => {
      // Cloudflare overwrites its own header, which local workerd does not.
      const headers = {
        "x-forwarded-for": "203.0.113.7",
        ...(name !== "workerd" && { "cf-connecting-ip": "203.0.113.7" }),
      };
      expect((await send("/address", { headers })).body).toEqual({ ip: isBrowser ? null : "127.0.0.1" });
    });

    test.skipIf(isBrowser)("a response that was fetched compressed can be read", async ({ onTestFinished }) => {
      const upstream = await serve(
        () =>
          new Response(gzipSync("hello"), { headers: { "content-encoding": "gzip", "content-type": "text/plain" } }),
      );
      onTestFinished(upstream.stop);
      expect((await send(`/upstream?port=${new URL(upstream.url).port}`)).body).toBe("hello");
    });

    test.runIf(name === "Bun")("a quiet stream stays open", async () => {
      expect((await send("/streams/quiet")).body).toBe("1\n2\n");
    });

    test("env reaches the handler", async () => {
      expect((await send("/env")).body).toBe("hello");
    });

    test("background work goes on after the response", async () => {
      expect(await send("/work", { method: "POST" })).toMatchObject({ status: 202, body: { workDone: false } });
      await expect.poll(seen, { timeout: 20_000 }).toMatchObject({ workDone: true });
    });

    test("uploads arrive whole, in a form or bare", async () => {
      const whole = { size: 700_000, sum: 700_000 * 255 };
      expect((await send("/upload", { file: 700_000, inForm: true })).body).toEqual({ ...whole, name: "blå ørn.bin" });
      expect((await send("/upload", { file: 700_000 })).body).toEqual({ ...whole, name: "upload" });
    });

    test("an upload past the limit is a 413", async () => {
      expect((await send("/upload", { file: (1 << 20) + 1 })).body).toMatchObject({ status: 413 });
    });

    test("a stream is sent as NDJSON or as events", async () => {
      expect((await send("/streams/three")).body).toBe("1\n2\n3\n");
      const { body } = await send("/streams/three", { headers: { accept: "text/event-stream" } });
      expect(body.match(/^data: .*/gm)).toEqual(["data: 1", "data: 2", "data: 3"]);
    });

    test("a stream is sent as it comes, and stops when the client leaves", async () => {
      expect((await send("/streams/endless", { leave: true })).body).toContain("tick");
      await expect.poll(seen, { timeout: 20_000 }).toMatchObject({ streamClosed: true });
    });

    test("paths and queries are decoded once, or refused", async () => {
      expect((await send("/echo/a%2Fb%2525?q=%C3%A5+b")).body).toEqual({ text: "a/b%25", q: "å b" });
      expect((await send("/echo/%F0%27")).body).toMatchObject({ status: 400, code: "invalid_encoding" });
    });

    test.each([
      ["utf-8", [0xef, 0xbb, 0xbf, 0x22, 0xc3, 0xa5, 0x22]],
      ["utf-8", [0xff, 0xfe, 0x22, 0, 0xe5, 0, 0x22, 0]],
      ["utf-8", [0xfe, 0xff, 0, 0x22, 0, 0xe5, 0, 0x22]],
      ["iso-8859-1", [0x22, 0xe5, 0x22]],
    ])("a body is decoded by its mark or its charset (%#)", async (charset, bytes) => {
      const headers = { "content-type": `application/json; charset=${charset}` };
      expect((await send("/echo", { bytes, headers })).body).toBe("å");
    });

    test("HEAD has the headers of GET, and another method is a 405", async () => {
      expect(await send("/env", { method: "HEAD" })).toMatchObject({
        body: "",
        headers: { "content-type": "application/json", "content-length": "7" },
      });
      expect(await send("/env", { method: "PUT" })).toMatchObject({
        status: 405,
        headers: { allow: "GET, HEAD, OPTIONS" },
      });
    });

    test("a handler's own response keeps its type, and gets the added headers", async () => {
      expect(await send("/own")).toMatchObject({
        body: "plain text",
        headers: { "x-added": "yes", "content-type": expect.stringContaining("text/plain") },
        cookies: isBrowser ? [] : ["b=2", "a=1"],
      });
    });

    if (!isBrowser) {
      test.each([
        ["GET /api/public/../admin/x"],
        ["GET /api/public/%2e%2E/admin/x"],
        ["GET /api/public/..\\admin/x"],
        ["GET /api/public/x", "a\\api\\admin"],
        ["GET /api/echo/a?b", "a:99999"],
        ["GET /api/public/x", "localhost", "a body"],
        ["TRACE /api/public/x"],
      ])("an untidy request reaches no other route, and is no 500: %s %s", async (...request) => {
        const answer = await target.sendAsIs(request);
        expect(answer).toMatch(/^HTTP\/1.1 [24]/);
        expect(answer).not.toContain("/admin");
      });
    }

    if (isBrowser) {
      test("requests outside the scope go to the network", async () => {
        expect((await target.send("/api-notes")).body).toBe("from the network");
        expect((await target.send("/api")).body).toMatchObject({ status: 404, code: "not_found" });
      });
    }
  });
}

test.each([
  ["deno serve", (port) => ["deno", "serve", "--no-lock", "--host", "127.0.0.1", "--port", port, probe("api")]],
  // Bun would serve the default export by itself, but on every interface.
  [
    "Bun",
    (port) => [
      "bun",
      "-e",
      `import api from "./${probe("api")}"; Bun.serve({ ...api, hostname: "127.0.0.1", port: ${port} });`,
    ],
  ],
])("as it stands, the api knows the caller's address under %s", async (_, commandFor) => {
  const port = `${await freePort()}`;
  const ask = async () => (await fetch(`http://127.0.0.1:${port}/api/address`)).json();
  const [command, ...args] = commandFor(port);
  const { stop } = await startProgram(command, args, { ready: ask });
  expect(await ask().finally(stop)).toEqual({ ip: "127.0.0.1" });
});
