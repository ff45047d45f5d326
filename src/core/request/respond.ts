import { addHeaders } from "../../http/headers.ts";
import { isBytes } from "../../values/bytes.ts";
import { toJson } from "../../values/json.ts";
import { misuse, refuse } from "../contracts/errors.ts";
import { after, type MaybePromise } from "../contracts/maybe-promise.ts";
import type { Renderer } from "../contracts/policies.ts";
import { Reply } from "../contracts/reply.ts";
import { onWorkers } from "./address.ts";
import type { Exchange } from "./exchange.ts";
import { jsonRenderer } from "./json.ts";
import { dataResponse } from "./json-response.ts";
import { responseCheck } from "./validate.ts";

export function chooseRenderer(ctx: Exchange): void {
  ctx.renderer = rendererFor(ctx) ?? refuseAccept(ctx.policies.renderers);
}

/** `renderResult` for a route with no status, response schema or envelope. Most of its results need none of that work. */
export function renderPlain(ctx: Exchange, result: unknown): MaybePromise<Response> {
  return isPlainJson(ctx, result) && !ctx.bodyError ? dataResponse(ctx, result, 200) : renderResult(ctx, result);
}

/** Whether the answer is no more than this data as JSON. */
function isPlainJson({ renderer, method }: Exchange, data: unknown): data is object {
  const isJson = renderer?.render === toJson && renderer.mediaType === "application/json" && !renderer.headers;
  const isPlain = (data?.constructor === Object || Array.isArray(data)) && !(Symbol.asyncIterator in (data as object));
  return isJson && isPlain && method !== "HEAD";
}

/** Turns what a handler or middleware returned into a response whose headers can be changed. */
export function renderResult(ctx: Exchange, result: unknown): MaybePromise<Response> {
  if (ctx.bodyError && ctx.error !== ctx.bodyError) throw ctx.bodyError;
  const { route, renderer = jsonRenderer() } = ctx;
  if (result instanceof Response)
    return result === ctx.lastResponse || result.status === 101 ? result : writable(result, ctx);
  if (result instanceof Error) throw result;

  const { data, options } = result instanceof Reply ? result : new Reply(result, {});
  const status = options.status ?? route?.status ?? (data === undefined ? 204 : 200);
  const { headers } = options;
  if (data === undefined || status === 204 || status === 304) return new Response(null, { status, headers });
  if (renderer.streams) return render(ctx, renderer, data, status, headers);
  if (typeof data === "object" && data && Symbol.asyncIterator in data) {
    if (renderer.stream) return render(ctx, { ...renderer, render: renderer.stream }, data, status, headers);
    const offers = ctx.policies.renderers.filter(({ streams, stream }) => streams || stream);
    if (!offers.length) misuse("An async iterable needs a streaming renderer, such as sseRenderer().");
    refuseAccept(offers);
  }
  // The `response` schema and the envelope describe successes.
  const isSuccess = status < 300;
  const own = route?.responses?.[status];
  const filter = own ? responseCheck(own) : isSuccess && route?.cutResult;
  const wrap = isSuccess && renderer.envelope !== false && route?.successEnvelope;
  return after(filter ? filter(data, ctx) : data, (shown) => {
    if (isBytes(shown) && /json|xml|^text/.test(renderer.mediaType)) {
      const mediaType = (shown as Blob).type || "application/octet-stream";
      return render(ctx, { mediaType, render: () => shown }, shown, status, headers);
    }
    const whole = wrap ? wrap(shown, ctx) : shown;
    if (!isPlainJson(ctx, whole)) return render(ctx, renderer, whole, status, headers);
    const response = dataResponse(ctx, whole, status);
    if (headers) addHeaders(response.headers, headers);
    return response;
  });
}

function refuseAccept(renderers: readonly Renderer[]): never {
  const offers = renderers.map(({ mediaType, format }) => `${mediaType} (${format})`);
  refuse(406, "not_acceptable", `Ask for one of: ${offers.join(", ")}.`);
}

export function rendererFor(ctx: Exchange): Renderer | undefined {
  if (ctx.format) return ctx.policies.renderers.find(({ format }) => format === ctx.format);
  return ctx.policies.negotiate(ctx.request.headers.get("accept") ?? "");
}

export function render(
  ctx: Exchange,
  renderer: Omit<Renderer, "format">,
  data: unknown,
  status: number,
  headers: HeadersInit | undefined,
): MaybePromise<Response> {
  const { mediaType } = renderer;
  return after(renderer.render(data, ctx, { status, headers }), (body) => {
    // Setting headers afterwards is several times faster, but Chromium takes the type of a page from the constructor.
    const early = /^application.*json$/.test(mediaType) ? undefined : new Headers(headers);
    if (early && !early.has("content-type"))
      early.set("content-type", mediaType.replace(/^text\/[^;]*$/, "$&; charset=utf-8"));
    const response = new Response(body, { status, headers: early });
    const all = response.headers;
    if (!early) {
      all.set("content-type", mediaType);
      addHeaders(all, headers);
    }
    addHeaders(all, renderer.headers);
    if (ctx.method === "HEAD" && typeof body === "string") all.set("content-length", `${new Blob([body]).size}`);
    return response;
  });
}

/**
 * A fetched or redirect response has immutable headers, and the only way to tell is to try. One without a body is
 * copied too, since a handler can return it again, to another caller.
 */
function writable(response: Response, ctx: Exchange): Response {
  try {
    response.headers.delete("x-restline");
    // Reading `body` makes a stream of it, which is slow, so a 200 with a type is taken to have one.
    const isUsual = response.status === 200 && ctx.method !== "HEAD" && response.headers.has("content-type");
    if (isUsual || response.body) return response;
  } catch {}
  const copy = new Response(response.body, response);
  // `fetch` has decoded the body and kept these. Only Workers encode it again.
  if (response.url && !onWorkers() && copy.headers.has("content-encoding")) {
    copy.headers.delete("content-encoding");
    copy.headers.delete("content-length");
  }
  return copy;
}
