import { basename } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { SpanKind, SpanStatusCode, trace } from "@opentelemetry/api";
import { InMemorySpanExporter } from "@opentelemetry/sdk-trace-base";
import { createApi, HttpError } from "restline";
import { bearerAuth } from "restline/auth";
import { afterAll, expect, it, onTestFinished } from "vitest";
import { createTestHarness } from "wrangler";
import { call } from "../support/call.ts";
import { root } from "../support/programs.ts";
import { importSample, sampleUnder, writeModule } from "./sample.ts";

const [TRACE_ID, SPAN_ID] = ["0af7651916cd43dd8448eb211c80319c", "b7ad6b7169203331"];
const TRACEPARENT = `00-${TRACE_ID}-${SPAN_ID}-01`;

const { default: api, tracing } = await importSample("docs/recipes.md", "OpenTelemetry");
const { startTracing } = await importSample("docs/recipes.md", "Starting the SDK");
const exporter = new InMemorySpanExporter();
const provider = startTracing(exporter);
afterAll(() => provider.shutdown());

const shop = createApi({ basePath: "/api", middleware: [tracing], onError() {} });
shop.get("/orders/:id", { authenticators: [bearerAuth({ verify: () => null })] }, () => "never");
shop.get("/sold-out", () => Promise.reject(new HttpError(409)));
shop.get("/broken", () => Promise.reject(new RangeError("The shelf gave way.")));
shop.get("/busy", () => new Response(null, { status: 503 }));
shop.mount("/auth", () => new Response("mounted"));
shop.get("/slow/:id", async ({ params }) => {
  await sleep(5);
  trace.getTracer("shop").startSpan(`query ${params.id}`).end();
});

async function spansOf(work) {
  exporter.reset();
  await work();
  await provider.forceFlush();
  return exporter.getFinishedSpans();
}

async function spanOf(...request) {
  const spans = await spansOf(() => call(...request));
  expect(spans).toHaveLength(1);
  return spans[0];
}

it("names a span by its route, with the attributes of the HTTP conventions and no query", async () => {
  const init = { headers: { "user-agent": "curl/8" }, runtime: { remoteAddr: { hostname: "203.0.113.7" } } };
  const span = await spanOf(api, "/books/7?key=secret", init);
  expect(span).toMatchObject({ name: "GET /books/:id", kind: SpanKind.SERVER, status: { code: SpanStatusCode.UNSET } });
  expect(span.attributes).toEqual({
    "http.request.method": "GET",
    "http.route": "/books/:id",
    "http.response.status_code": 200,
    "url.scheme": "https",
    "url.path": "/books/7",
    "server.address": "api.test",
    "client.address": "203.0.113.7",
    "user_agent.original": "curl/8",
  });
});

it("leaves the response as it is", async () => {
  await spansOf(async () => expect(await (await call(api, "/books/7")).json()).toEqual({ id: "7" }));
});

it("continues the trace of a traceparent", async () => {
  const span = await spanOf(api, "/books/7", { headers: { traceparent: TRACEPARENT } });
  expect(span.spanContext().traceId).toBe(TRACE_ID);
  expect(span.parentSpanContext).toMatchObject({ spanId: SPAN_ID, isRemote: true });
});

it("starts a trace when the traceparent is malformed", async () => {
  const span = await spanOf(api, "/books/7", { headers: { traceparent: "nonsense" } });
  expect(span.parentSpanContext).toBeUndefined();
});

it("makes a handler's span the child of its own request, among concurrent ones", async () => {
  const spans = await spansOf(() => Promise.all([1, 2].map((id) => call(shop, `/api/slow/${id}`))));
  for (const id of [1, 2]) {
    const request = spans.find(({ attributes }) => attributes["url.path"] === `/api/slow/${id}`);
    const query = spans.find(({ name }) => name === `query ${id}`);
    expect(query.parentSpanContext.spanId).toBe(request.spanContext().spanId);
  }
});

it.each([
  ["GET", "/wp-admin/setup.php", "GET", 404],
  ["DELETE", "/books/7", "DELETE", 405],
  ["BREW", "/books/7", "HTTP", 405],
])("keeps the caller's text out of the name of %s %s", async (method, path, name, status) => {
  const span = await spanOf(api, path, { method });
  expect(span).toMatchObject({ name, status: { code: SpanStatusCode.UNSET } });
  expect(span.attributes).toMatchObject({ "http.response.status_code": status, "url.path": path });
  expect(span.attributes["http.route"]).toBeUndefined();
});

it("keeps a method that is not known in an attribute of its own", async () => {
  const { attributes } = await spanOf(api, "/books/7", { method: "BREW" });
  expect(attributes).toMatchObject({ "http.request.method": "_OTHER", "http.request.method_original": "BREW" });
});

it.each([
  ["/api/orders/7", "GET /orders/:id", 401],
  ["/api/sold-out", "GET /sold-out", 409],
  ["/api/auth/callback/7", "GET /auth/*rest", 200],
])("%s is %s, and its %i is no error", async (path, name, status) => {
  const span = await spanOf(shop, path);
  expect(span).toMatchObject({ name, status: { code: SpanStatusCode.UNSET }, events: [] });
  expect(span.attributes["http.response.status_code"]).toBe(status);
});

it("marks a 500 as an error, with what was thrown", async () => {
  expect(await spanOf(shop, "/api/broken")).toMatchObject({
    name: "GET /broken",
    status: { code: SpanStatusCode.ERROR },
    attributes: { "error.type": "500", "http.response.status_code": 500 },
    events: [{ attributes: { "exception.type": "RangeError", "exception.message": "The shelf gave way." } }],
  });
});

it("marks a 5xx that was returned as an error", async () => {
  const error = { status: { code: SpanStatusCode.ERROR }, attributes: { "error.type": "503" }, events: [] };
  expect(await spanOf(shop, "/api/busy")).toMatchObject(error);
});

it("runs on Workers with nodejs_compat", async () => {
  const main = writeModule(
    "opentelemetry-on-workers",
    `import { InMemorySpanExporter } from "@opentelemetry/sdk-trace-base";
    import api from "./${basename(sampleUnder("docs/recipes.md", "OpenTelemetry"))}";
    import { startTracing } from "./${basename(sampleUnder("docs/recipes.md", "Starting the SDK"))}";

    const exporter = new InMemorySpanExporter();
    const provider = startTracing(exporter);

    export default {
      async fetch(request, env, executionContext) {
        await api.fetch(request, env, executionContext);
        await provider.forceFlush();
        return Response.json(exporter.getFinishedSpans().map((span) => [span.name, span.spanContext().traceId]));
      },
    };`,
  );
  const config = { name: "traced", main, compatibility_date: "2026-12-01", compatibility_flags: ["nodejs_compat"] };
  const server = createTestHarness({ root, workers: [{ config }] });
  onTestFinished(() => server.close());
  const { url } = await server.listen();
  const response = await fetch(new URL("/books/7", url), { headers: { traceparent: TRACEPARENT } });
  expect(await response.json()).toEqual([["GET /books/:id", TRACE_ID]]);
});
