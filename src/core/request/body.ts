import { inRange, type MediaType, parseMediaType, syntaxOf } from "../../http/media-type.ts";
import type { Context } from "../contracts/context.ts";
import { HttpError, refusal, refuse } from "../contracts/errors.ts";
import type { Parser } from "../contracts/policies.ts";
import type { Exchange } from "./exchange.ts";
import { workersReader } from "./workers-reader.ts";

/** Parses the body with the parser for its `Content-Type`. A request with no body gives `undefined`. */
export async function parseBody(ctx: Exchange): Promise<unknown> {
  const bytes = await ctx.bytes();
  if (!bytes.length) return undefined;
  const mediaType = typeOf(ctx);
  const parser = parserFor(ctx, mediaType.type);
  refuseEncoded(ctx.request.headers);
  if (!parser) {
    const accept = ctx.policies.parsers.flatMap(({ mediaTypes }) => mediaTypes).join(", ");
    const detail = `Cannot read ${mediaType.type || "a body with no type"}. Set Content-Type to one of: ${accept}.`;
    refuse(415, "unsupported_media_type", detail, {
      headers: { accept, ...(ctx.method === "PATCH" && { "accept-patch": accept }) },
    });
  }
  ctx.usedParser = parser;
  return parser.parse(bytes, mediaType, ctx);
}

/** Reads the body, and stops as soon as the bytes that really arrive pass the limit. */
export async function readBody(ctx: Exchange): Promise<Uint8Array<ArrayBuffer>> {
  const { request } = ctx;
  const declared = Number(request.headers.get("content-length"));
  checkSize(ctx, declared);

  // Firefox has no `request.body`.
  const stream = request.body === undefined ? (await request.blob()).stream() : request.body;
  if (!stream) return new Uint8Array();
  const reader = ctx.app.isOnWorkers ? workersReader(stream, declared) : stream.getReader();
  let bytes: Uint8Array<ArrayBuffer> | undefined;
  let size = 0;
  try {
    for (let chunk = await reader.read(); chunk.value; chunk = await reader.read()) {
      checkSize(ctx, size + chunk.value.length);
      bytes = bytes ? appended(bytes, size, chunk.value) : chunk.value;
      size += chunk.value.length;
    }
  } catch {
    reader.cancel().catch(() => {});
    refuseBroken(ctx);
  }
  if (!bytes) return new Uint8Array();
  return size < bytes.length ? bytes.slice(0, size) : bytes;
}

/** Copies the chunk behind the first `size` bytes. It may hold on to a far larger buffer, so it is not kept itself. */
function appended(bytes: Uint8Array<ArrayBuffer>, size: number, chunk: Uint8Array): Uint8Array<ArrayBuffer> {
  const end = size + chunk.length;
  const room = end > bytes.length ? new Uint8Array(Math.max(end, 2 * size)) : bytes;
  if (room !== bytes) room.set(bytes);
  room.set(chunk, size);
  return room;
}

function parserFor(ctx: Exchange, type: string): Parser | undefined {
  const { parsers } = ctx.policies;
  for (const parser of parsers) {
    const taker = parser.takeOver?.(type, ctx);
    if (taker) return taker;
  }
  if (!type) return undefined;
  for (const parser of parsers) {
    for (const range of parser.mediaTypes) if (inRange(type, range) || syntaxOf(type) === range) return parser;
  }
}

export function checkSize(ctx: Exchange, size: number): void {
  const { body, upload } = ctx.policies.limits;
  if (size <= body && size <= upload) return;
  const most = parserFor(ctx, typeOf(ctx).type)?.upload ? upload : body;
  if (size > most) refuseSize(ctx, most);
}

export function refuseSize(context: Context<unknown, unknown, unknown, unknown>, most: number): never {
  const ctx = context as Exchange;
  ctx.bodyError = new HttpError(413, { detail: `Send a body of at most ${most} bytes.` });
  throw ctx.bodyError;
}

export function refuseBroken(context: Context<unknown, unknown, unknown, unknown>): never {
  const ctx = context as Exchange;
  ctx.bodyError ??= refusal(400, "incomplete_body", "The body broke off before its end.");
  throw ctx.bodyError;
}

export function refuseEncoded(headers: Headers): void {
  const encoding = headers.get("content-encoding");
  if (!encoding || encoding.toLowerCase() === "identity") return;
  refuse(415, "unsupported_encoding", "Send the body without Content-Encoding.", {
    headers: { "accept-encoding": "identity" },
  });
}

function typeOf(ctx: Exchange): MediaType {
  return parseMediaType(ctx.request.headers.get("content-type") ?? "");
}
