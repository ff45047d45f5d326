import { createApi, HttpError, reply } from "restline";
import { csvRenderer, jsonRenderer, sseRenderer } from "restline/renderers";
import { describe, expect, test, vi } from "vitest";
import { call, read } from "../support/call.ts";

function serving(handler, options?, routeOptions = {}) {
  const onError = vi.fn();
  const api = createApi({ onError, ...options });
  api.get("/", routeOptions, handler);
  return Object.assign(api, { onError });
}
const boom = () => {
  throw new Error("the password is hunter2");
};

describe("results", () => {
  test("nothing is awaited that is not a promise", () => {
    const { fetch } = serving(() => "ok");
    expect(fetch(new Request("https://api.test/"))).toBeInstanceOf(Response);
  });

  test.each([[null], [0], [""], [false], [[]]])("%j is data", async (data) => {
    expect(
      await read(
        serving(() => data),
        "/",
      ),
    ).toMatchObject({ status: 200, body: data });
  });

  test("undefined is a 204", async () => {
    const response = await call(
      serving(() => {}),
      "/",
    );
    expect([response.status, response.body, response.headers.get("content-type")]).toEqual([204, null, null]);
  });

  test("reply() and the status option set the status", async () => {
    const created = await read(
      serving(() => reply({ a: 1 }, { status: 201, headers: { location: "/a" } })),
      "/",
    );
    expect([created.status, created.headers.get("location"), created.body]).toEqual([201, "/a", { a: 1 }]);
    expect(
      (
        await call(
          serving(() => 1, {}, { status: 202 }),
          "/",
        )
      ).status,
    ).toBe(202);
  });

  test("a thenable, such as a query builder, is waited for", async () => {
    // biome-ignore lint/suspicious/noThenProperty: a thenable is what is under test
    const api = serving(() => ({ then: (done) => done([1]) }));
    expect((await read(api, "/")).body).toEqual([1]);
  });

  test("an async iterable without a streaming renderer is reported, not sent as {}", async () => {
    const api = serving(async function* () {});
    expect((await call(api, "/")).status).toBe(500);
    expect(api.onError.mock.calls[0][0].message).toContain("sseRenderer");
  });
});

test("a stream that is asked for as JSON is a 406 that names the streaming types", async () => {
  const api = serving(async function* () {}, { renderers: [jsonRenderer(), sseRenderer()] });
  expect((await read(api, "/")).body).toMatchObject({
    status: 406,
    detail: "Ask for one of: text/event-stream (sse).",
  });
  expect(api.onError).not.toHaveBeenCalled();
});

describe("ctx.headers", () => {
  test.each([
    ["data", () => 1],
    ["nothing", () => {}],
    ["a redirect", () => Response.redirect("https://api.test/elsewhere")],
    ["an error", boom],
  ])("they are added when the handler gives %s", async (_, handler) => {
    const middleware = [(ctx, next) => next().then(() => ctx.headers.set("x-added", "1"))];
    expect((await call(serving(handler, { middleware }), "/")).headers.get("x-added")).toBe("1");
  });

  test("every cookie and link is kept, and Vary is appended to", async () => {
    const add = (headers, n) => {
      headers.append("set-cookie", `c${n}=1; Expires=Tue, 01 Jan 2030 00:00:00 GMT`);
      headers.append("link", `</${n}>`);
      headers.append("vary", `X-${n}`);
      return headers;
    };
    const api = serving(() => reply(1, { headers: add(new Headers(), 2) }), {
      renderers: [jsonRenderer(), csvRenderer()],
      middleware: [(ctx, next) => add(ctx.headers, 1) && next()],
    });
    const { headers } = await call(api, "/");
    expect(headers.getSetCookie().map((cookie) => cookie.slice(0, 2))).toEqual(["c2", "c1"]);
    expect([headers.get("link"), headers.get("vary")]).toEqual(["</2>, </1>", "X-2, Accept, X-1"]);
  });

  test.each([{ status: 204 }, { status: 202, headers: { "content-type": "text/plain" } }])(
    "a bodiless Response that a handler reuses does not collect other requests' headers (%#)",
    async (init) => {
      const shared = new Response(null, init);
      const api = serving((ctx) => {
        ctx.headers.append("set-cookie", `user=${ctx.query.user}`);
        return shared;
      });
      await call(api, "/?user=a");
      expect((await call(api, "/?user=b")).headers.getSetCookie()).toEqual(["user=b"]);
    },
  );
});

describe("errors", () => {
  test("an HttpError is a problem, with its own headers and extensions", async () => {
    const options = { code: "no_credit", detail: "Pay.", extensions: { balance: 3 }, headers: { "x-why": "credit" } };
    const { headers, body } = await read(
      serving(() => Promise.reject(new HttpError(402, options))),
      "/",
    );
    expect(body).toEqual({ title: "Payment Required", status: 402, code: "no_credit", detail: "Pay.", balance: 3 });
    expect([headers.get("content-type"), headers.get("x-why")]).toEqual(["application/problem+json", "credit"]);
  });

  test.each([boom, () => Promise.reject(undefined), () => Promise.reject("text")])(
    "an unexpected exception is a 500 that tells nothing, and reaches onError (%#)",
    async (handler) => {
      const api = serving(handler);
      expect((await read(api, "/")).body).toEqual({
        title: "Internal Server Error",
        status: 500,
        code: "internal_server_error",
        detail: "Internal Server Error.",
      });
      expect(api.onError).toHaveBeenCalledOnce();
    },
  );

  test.each([
    ["a renderer", { renderers: [{ format: "x", mediaType: "text/x", errors: true, render: boom }] }],
    ["a permission", { permissions: [{ allows: boom }] }],
    ["an authenticator", { authenticators: [{ authenticate: () => Promise.reject(null) }], permissions: [] }],
    ["a throttle", { throttles: [{ name: "t", check: async () => boom() }] }],
    ["middleware", { middleware: [boom] }],
    ["middleware that neither answers nor goes on", { middleware: [() => {}] }],
    ["the success envelope", { successEnvelope: boom }],
    ["both envelopes", { successEnvelope: boom, errorEnvelope: boom }],
    ["clientIp", { clientIp: boom, middleware: [(ctx, next) => ctx.ip ?? next()] }],
  ])("when %s throws, the answer is a plain 500", async (_, options) => {
    const api = serving(() => "reached", options);
    expect((await read(api, "/")).body).toMatchObject({ status: 500, detail: "Internal Server Error." });
    expect(api.onError).toHaveBeenCalled();
  });

  test.each([
    ["a status that no response can have", () => Promise.reject(new HttpError(99))],
    ["a header with a line break", () => reply(1, { headers: { "x-a": "1\r\nx-b: 2" } })],
    ["Response.error()", () => Response.error()],
    ["a result that refers to itself", () => ((loop) => Object.assign(loop, { loop }))({})],
  ])("%s is a 500", async (_, handler) => {
    expect((await call(serving(handler), "/")).status).toBe(500);
  });

  test("a throttle that gives a broken header does not make fetch throw", async () => {
    const throttles = [{ name: "t", check: () => ({ retryAfter: 0, remaining: 1, headers: { "a b": "\n" } }) }];
    expect(
      (
        await call(
          serving(() => 1, { throttles }),
          "/",
        )
      ).status,
    ).toBe(500);
  });

  test.each([boom, async () => boom()])("when onError itself fails, both errors go to the console", async (onError) => {
    const log = vi.spyOn(console, "error").mockImplementation(() => {});
    expect((await call(serving(boom, { onError }), "/")).status).toBe(500);
    await vi.waitFor(() => expect(log.mock.calls[0]).toHaveLength(2));
    log.mockRestore();
  });

  test("waitUntil hands work to the runtime, and its failure to onError", async () => {
    const api = serving(({ waitUntil }) => waitUntil(Promise.reject(new Error("late"))));
    const work = [];
    expect((await call(api, "/", { runtime: { waitUntil: (promise) => work.push(promise) } })).status).toBe(204);
    await Promise.all(work);
    expect([work.length, api.onError.mock.calls[0][0].message]).toEqual([1, "late"]);
  });
});

describe("envelopes", () => {
  const options = {
    renderers: [jsonRenderer(), csvRenderer()],
    successEnvelope: (data) => ({ code: 0, data }),
    errorEnvelope: ({ detail }) => ({ error: detail }),
  };

  test("successes are wrapped, except as CSV or where a route turns it off", async () => {
    const api = serving(() => [{ a: 1 }], options);
    api.get("/bare", { successEnvelope: false }, () => 1);
    expect((await read(api, "/")).body).toEqual({ code: 0, data: [{ a: 1 }] });
    expect((await read(api, "/", { headers: { accept: "text/csv" } })).body).toBe("a\r\n1\r\n");
    expect((await read(api, "/bare")).body).toBe(1);
  });

  test("errors are reshaped, and keep their status and headers", async () => {
    const { status, headers, body } = await read(
      serving(() => 1, options),
      "/",
      { method: "PUT" },
    );
    expect([status, headers.get("content-type"), headers.has("allow")]).toEqual([405, "application/json", true]);
    expect(Object.keys(body)).toEqual(["error"]);
  });
});

test("an error envelope that gives a reply changes the status, and keeps the error's headers", async () => {
  const errorEnvelope = ({ code }) => reply({ code }, { status: 200, headers: { "x-failed": "1" } });
  const { status, headers, body } = await read(serving(boom, { errorEnvelope }), "/", { method: "PUT" });
  expect([status, body, headers.has("allow"), headers.has("x-failed")]).toEqual([
    200,
    { code: "method_not_allowed" },
    true,
    true,
  ]);
});

test("cookies are all sent, however their header's name is spelt", async () => {
  const api = serving(() => reply({}, { headers: { "set-cookie": "a=1", "Set-Cookie": "b=2" } }));
  expect((await call(api, "/")).headers.getSetCookie()).toEqual(["a=1", "b=2"]);
});

test("text/json has a charset, like all text", async () => {
  const api = serving(() => ({}), { renderers: [{ ...jsonRenderer(), mediaType: "text/json" }] });
  expect((await call(api, "/")).headers.get("content-type")).toBe("text/json; charset=utf-8");
});

test("null stands for no base path and no options", async () => {
  const api = serving(() => reply("served", null), { basePath: null });
  expect((await read(api, "/")).body).toBe("served");
});

test("the limit on a URL holds for the request that middleware has put in its place", async () => {
  const shorten = (ctx, next) => {
    if (ctx.request.url.endsWith("x")) ctx.request = new Request("https://api.test/");
    return next();
  };
  const api = serving(() => "served", { middleware: [shorten], limits: { url: 40 } });
  const answers = await Promise.all(["x", "y"].map((letter) => call(api, `/?${letter.repeat(40)}`)));
  expect(answers.map(({ status }) => status)).toEqual([200, 414]);
});

test("an empty Vary of the app's own adds nothing to the route's", async () => {
  const api = serving(() => reply({}, { headers: { vary: "" } }), { renderers: [jsonRenderer(), csvRenderer()] });
  expect((await call(api, "/")).headers.get("vary")).toBe("Accept");
});

test("a throttle of the app's own may give its headers in any form", async () => {
  const check = () => ({ retryAfter: 0, remaining: 1, headers: new Headers({ "x-left": "1" }) });
  const { headers } = await call(
    serving(() => ({}), { throttles: [{ name: "own", check }] }),
    "/",
  );
  expect([...headers.keys()]).toEqual(["content-type", "x-left"]);
});
