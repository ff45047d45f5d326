import type { Renderer } from "../core/contracts/policies.ts";
import { toJson } from "../values/json.ts";
import { type Framing, renderItems } from "./item-stream.ts";

/**
 * Renders an async iterable as one line of JSON for each item. It reads no faster than the client, and stops when the
 * client leaves. An error on the way is sent as a last line, `{"problem":{…}}`.
 *
 * @example
 * api.get("/export", { renderers: [ndjsonRenderer()], response: Book }, (ctx) => allBooks(ctx.env));
 */
export function ndjsonRenderer(): Renderer {
  const line = (value: unknown) => `${toJson(value) ?? "null"}\n`;
  const framing: Framing = { item: line, problem: (problem) => line({ problem }) };
  return {
    format: "ndjson",
    mediaType: "application/x-ndjson",
    streams: true,
    envelope: false,
    render: (data, ctx, head) => renderItems(data, ctx, head, framing),
  };
}
