import type { Context } from "../../core/contracts/context.ts";
import { parseMediaType } from "../../http/media-type.ts";
import { sha256 } from "../../values/digest.ts";

/** A digest that a retry shares with its first try alone. The key salts it, since a body may hold a password. */
export async function fingerprintOf(ctx: Context, key: string): Promise<string> {
  const { type, params } = parseMediaType(ctx.request.headers.get("content-type") ?? "");
  const boundary = type.startsWith("multipart/") && params.get("boundary");
  const bytes = await ctx.bytes();
  const body = await sha256(boundary ? withoutBoundary(bytes, boundary) : bytes);
  const { host, pathname, search } = ctx.url;
  return sha256(JSON.stringify([key, ctx.method, host, pathname + search, ctx.version, type, body]));
}

/** A client picks a new boundary each time that it sends the same form. Each delimiter is cut down to its dashes. */
function withoutBoundary(bytes: Uint8Array<ArrayBuffer>, boundary: string): Uint8Array<ArrayBuffer> {
  const delimiter = new TextEncoder().encode(`--${boundary}`);
  const kept = new Uint8Array(bytes.length);
  let size = 0;
  let from = 0;
  // A delimiter starts a line and holds no line end, so no byte is compared twice.
  for (let line = 0; line >= 0; line = bytes.indexOf(10, line) + 1 || -1) {
    if (bytes[line] !== 45 || !delimiter.every((byte, at) => bytes[line + at] === byte)) continue;
    kept.set(bytes.subarray(from, line + 2), size);
    size += line + 2 - from;
    from = line + delimiter.length;
  }
  kept.set(bytes.subarray(from), size);
  return kept.subarray(0, size + bytes.length - from);
}
