import { createApi, reply } from "restline";
import { bearerAuth, sessionAuth } from "restline/auth";
import { cors, httpCache, securityHeaders } from "restline/middleware";
import { sseRenderer } from "restline/renderers";
import { throttle } from "restline/throttle";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { chromiumPath, launchChromium } from "../support/chromium.ts";
import { serve } from "../support/serve.ts";

type Site = Awaited<ReturnType<typeof serve>>;

describe.skipIf(!chromiumPath)("in Chromium", () => {
  const seen = { notes: 0, statuses: [], streaming: false };
  const blank = () => new Response("<!doctype html><title>Page</title>", { headers: { "content-type": "text/html" } });
  // The three differ by port alone, so SameSite lets the cookie through and only the origin check stands in the way.
  let browser: Awaited<ReturnType<typeof launchChromium>>;
  let server: Site, friend: Site, stranger: Site;

  beforeAll(async () => {
    [browser, friend, stranger] = await Promise.all([launchChromium(), serve(blank), serve(blank)]);
    const origins = [friend.url];
    const secret = crypto.randomUUID();
    const sessions = sessionAuth({ secret, trustedOrigins: origins, verify: ({ subject }) => subject });
    const record = async (ctx, next) => {
      const { status } = await next();
      if (ctx.path === "/cached") seen.statuses.push(status);
    };
    const api = createApi({
      clientIp: () => "192.0.2.1",
      middleware: [record, cors({ origins, credentials: true }), securityHeaders(), httpCache()],
      authenticators: [bearerAuth({ verify: (token) => token }), sessions],
    });
    const open = api.group("/", { authenticators: [] });
    open.get("/", blank);
    open.get("/cached", () => "text");
    open.post("/login", (ctx) => sessions.signIn(ctx, { subject: "ann" }));
    open.get("/events", { renderers: [sseRenderer({ id: ({ n }) => n, event: () => "tick" })] }, async function* (ctx) {
      seen.streaming = true;
      const last = Number(ctx.request.headers.get("last-event-id"));
      try {
        for (let n = last + 1; ; n++) yield new Promise((wake) => setTimeout(wake, 5, { n, text: "a\n\nb" }));
      } finally {
        seen.streaming = false;
      }
    });
    api.post("/notes", () => ({ notes: ++seen.notes }));
    api.put("/book", { throttles: [throttle({ name: "one", rate: "1/min", by: "ip" })] }, () =>
      reply({}, { status: 201, headers: { location: "/book", link: "</next>; rel=next", etag: '"1"' } }),
    );
    server = await serve((request) => api.fetch(request));
  });
  afterAll(async () => {
    await browser?.close();
    await Promise.all([server, friend, stranger].map((each) => each?.stop()));
  });

  async function pageAt({ url }, context = browser) {
    const page = await context.newPage();
    await page.goto(url);
    return page;
  }
  const fetchIn = (page, path, init = {}) =>
    page.evaluate(
      ([url, init]) =>
        fetch(url, init).then(
          async (response) => ({
            status: response.status,
            ...Object.fromEntries(response.headers),
            body: await response.text(),
          }),
          () => "blocked",
        ),
      [server.url + path, init],
    );

  test("a listed origin passes a preflight and reads the headers, of a refusal too; another is blocked", async () => {
    const write = { method: "PUT", headers: { authorization: "Bearer ann", "content-type": "application/json" } };
    expect(await fetchIn(await pageAt(stranger), "/book", write)).toBe("blocked");
    const page = await pageAt(friend);
    expect(await fetchIn(page, "/book", write)).toMatchObject({
      status: 201,
      location: "/book",
      link: "</next>; rel=next",
      etag: '"1"',
      "x-ratelimit-remaining": "0",
    });
    expect(await fetchIn(page, "/book", write)).toMatchObject({ status: 429, "retry-after": expect.any(String) });
    expect(await fetchIn(page, "/notes", { method: "POST" })).toMatchObject({
      status: 401,
      "www-authenticate": 'Bearer realm="api"',
    });
  });

  test("a session writes from its own and a trusted origin, but not by another's fetch or form", async () => {
    const context = await browser.newContext();
    const [own, trusted, other] = await Promise.all([server, friend, stranger].map((site) => pageAt(site, context)));
    const write = { method: "POST", credentials: "include" };
    await fetchIn(own, "/login", write);
    expect([(await fetchIn(own, "/notes", write)).status, (await fetchIn(trusted, "/notes", write)).status]).toEqual([
      200, 200,
    ]);
    await fetchIn(other, "/notes", { ...write, mode: "no-cors", body: "{}" });
    await other.setContent(`<form method="post" action="${server.url}/notes"><button>Send</button></form>`);
    const [response] = await Promise.all([other.waitForResponse(`${server.url}/notes`), other.click("button")]);
    expect([response.status(), seen.notes]).toEqual([403, 2]);
  });

  test("the browser's cache revalidates by ETag", async () => {
    const page = await pageAt(friend);
    const bodies = [(await fetchIn(page, "/cached")).body, (await fetchIn(page, "/cached")).body];
    expect([bodies, seen.statuses]).toEqual([
      ['"text"', '"text"'],
      [200, 304],
    ]);
  });

  test("an EventSource gets named events with ids, and closing it stops the generator", async () => {
    const event = await (await pageAt(friend)).evaluate(
      (url) =>
        new Promise((resolve) => {
          const source = new EventSource(url);
          source.addEventListener("tick", ({ data, lastEventId }) => {
            if (lastEventId !== "3") return;
            source.close();
            resolve(JSON.parse(data));
          });
        }),
      `${server.url}/events`,
    );
    expect(event).toEqual({ n: 3, text: "a\n\nb" });
    await vi.waitFor(() => expect(seen.streaming).toBe(false), 10_000);
  });
});
