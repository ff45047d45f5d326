import { inRange, type MediaType, parseMediaType, syntaxOf } from "../../http/media-type.ts";
import { HttpError, refuse } from "../contracts/errors.ts";
import type { Parser } from "../contracts/policies.ts";
import { bodyReader } from "./body-reader.ts";
import type { Exchange } from "./exchange.ts";

/** Parses the body with the parser for its `Content-Type`. A request with no body gives `undefined`. */
export async function parseBody(ctx: Exchange): Promise<unknown> {
  const bytes = await ctx.bytes();
  if (!bytes.length) return undefined;
  const { headers } = ctx.request;
  const mediaType = typeOf(ctx);
  const parser = parserFor(ctx, mediaType.type);
  if (!/^(identity)?$/i.test(headers.get("content-encoding") ?? "")) {
    refuse(415, "unsupported_encoding", "Send the body without Content-Encoding.", {
      headers: { "accept-encoding": "identity" },
    });
  }
  if (!parser) {
    const accept = ctx.policies.parsers.flatMap(({ mediaTypes }) => mediaTypes).join(", ");
    const detail = `Cannot read ${mediaType.type || "a body with no type"}. Set Content-Type to one of: ${accept}.`;
    refuse(415, "unsupported_media_type", detail, {
      headers: { accept, ...(ctx.method === "PATCH" && { "accept-patch": accept }) },
    });
  }
  ctx.parser = parser;
  return parser.parse(bytes, mediaType, ctx);
}

/** Reads the body, and stops as soon as the bytes that really arrive pass the limit. */
export async function readBody(ctx: Exchange): Promise<Uint8Array<ArrayBuffer>> {
  const { request } = ctx;
  const declared = Number(request.headers.get("content-length"));
  checkSize(ctx, declared);

  // Firefox has no `request.body`.
  const stream = request.body === undefined ? (await request.blob()).stream() : request.body;
  const reader = stream && bodyReader(stream, declared);
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  let size = 0;
  try {
    for (let chunk = await reader?.read(); chunk?.value; chunk = await reader?.read()) {
      size += chunk.value.length;
      checkSize(ctx, size);
      chunks.push(chunk.value);
    }
  } catch {
    reader?.cancel().catch(() => {});
    ctx.bodyError ??= new HttpError(400, { code: "incomplete_body", detail: "The body broke off before its end." });
    throw ctx.bodyError;
  }
  return chunks.length > 1 ? new Uint8Array(await new Blob(chunks).arrayBuffer()) : (chunks[0] ?? new Uint8Array());
}

function parserFor(ctx: Exchange, type: string): Parser | undefined {
  return ctx.policies.parsers.find(({ mediaTypes }) =>
    mediaTypes.some((range) => type && (inRange(type, range) || syntaxOf(type) === range)),
  );
}

export function checkSize(ctx: Exchange, size: number): void {
  const { body, upload } = ctx.policies.limits;
  if (size <= body && size <= upload) return;
  const most = parserFor(ctx, typeOf(ctx).type)?.upload ? upload : body;
  if (size > most) {
    ctx.bodyError = new HttpError(413, { detail: `Send a body of at most ${most} bytes.` });
    throw ctx.bodyError;
  }
}

function typeOf({ request }: Exchange): MediaType {
  return parseMediaType(request.headers.get("content-type") ?? "");
}
