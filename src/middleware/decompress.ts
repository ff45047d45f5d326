import type { Context } from "../core/contracts/context.ts";
import { HttpError } from "../core/contracts/errors.ts";
import type { Middleware } from "../core/contracts/policies.ts";
import { refuseSize, workingState } from "../core/door.ts";
import { requireApiLevel } from "./api-level.ts";
import { unrestricting } from "./described.ts";

/** Deflate expands a byte to 1,032 at most, so a slice of this size gives no more than about a megabyte at once. */
const SLICE_BYTES = 1024;

/**
 * Reads request bodies with `Content-Encoding: gzip` or `deflate`. The limits count the bytes after inflating.
 * It belongs in the api's own middleware.
 *
 * @example
 * createApi({ middleware: [decompress()] });
 */
export function decompress(): Middleware {
  return unrestricting((ctx, next) => {
    requireApiLevel(ctx, "decompress");
    const { request } = ctx;
    const coding = request.headers.get("content-encoding")?.trim().toLowerCase().replace(/^x-/, "");
    if (!request.body || (coding !== "gzip" && coding !== "deflate")) return next();
    const headers = new Headers(request.headers);
    for (const name of ["content-encoding", "content-length"]) headers.delete(name);
    // Node wants `duplex` with a stream, and the DOM's types do not know it.
    const init = { headers, body: inflated(ctx, request.body, coding), duplex: "half" };
    ctx.request = new Request(request, init as RequestInit);
    return next();
  });
}

/** Nothing is read before the route asks, and by then its limits are known. */
function inflated(
  ctx: Context,
  body: ReadableStream<Uint8Array<ArrayBuffer>>,
  coding: "gzip" | "deflate",
): ReadableStream {
  let reader: ReadableStreamDefaultReader<Uint8Array> | undefined;
  const pull = async (controller: ReadableStreamDefaultController) => {
    reader ??= sliced(ctx, body).pipeThrough(new DecompressionStream(coding)).getReader();
    const { value } = await reader.read().catch(() => {
      const state = workingState(ctx);
      state.bodyError ??= new HttpError(400, {
        code: "malformed_body",
        detail: `The body is not valid ${coding}, or broke off.`,
      });
      throw state.bodyError;
    });
    if (value) controller.enqueue(value);
    else controller.close();
  };
  return new ReadableStream({ pull, cancel: (reason) => reader?.cancel(reason) }, { highWaterMark: 0 });
}

/** The compressed bytes count too, since they can go on for ever and inflate to nothing. */
function sliced(ctx: Context, body: ReadableStream<Uint8Array<ArrayBuffer>>): ReadableStream<Uint8Array<ArrayBuffer>> {
  const most = Math.max(ctx.policies.limits.body, ctx.policies.limits.upload);
  let size = 0;
  return body.pipeThrough(
    new TransformStream({
      transform(chunk, controller) {
        size += chunk.length;
        if (size > most) refuseSize(ctx, most);
        for (let at = 0; at < chunk.length; at += SLICE_BYTES) controller.enqueue(chunk.subarray(at, at + SLICE_BYTES));
      },
    }),
  );
}
