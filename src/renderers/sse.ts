import { misuse } from "../core/contracts/errors.ts";
import type { Renderer } from "../core/contracts/policies.ts";
import { requirePositive } from "../core/contracts/time-limit.ts";
import { warnOfUnknownOptions } from "../core/door.ts";
import { type Framing, renderItems } from "../streams/item-stream.ts";
import { toJson } from "../values/json.ts";

const HEARTBEAT_MS = 15_000;
/** For an api that is not given Bun's server, and so cannot lift its limit of 10 s on silence. */
const BUN_HEARTBEAT_MS = 5000;

export interface SseOptions<Item> {
  /** The name of an item's event. Default: none, which a browser calls `message`. */
  event?: (item: Item) => string | undefined;
  /** An item's id. A browser that reconnects sends the last one in `Last-Event-ID`. */
  id?: (item: Item) => string | number | bigint | undefined;
  /** How long a browser waits before it reconnects. */
  retryMs?: number;
  /** A comment is sent after this much silence, so that proxies keep the connection. `false` sends none. Default: 15,000, and 5,000 on Bun. */
  heartbeatMs?: number | false;
}

/**
 * Renders an async iterable as server-sent events, each with one item as JSON. It reads no faster than the client, and
 * stops when the client leaves. An error on the way is sent as a last event named `problem`.
 *
 * @example
 * api.get("/ticks", { renderers: [sseRenderer()] }, async function* () {
 *   for await (const tick of ticks()) yield tick;
 * });
 */
export function sseRenderer<Item = unknown>(options: SseOptions<Item> = {}): Renderer {
  warnOfUnknownOptions("sseRenderer", options, ["event", "heartbeatMs", "id", "retryMs"]);
  const { event, id, retryMs, heartbeatMs = "Bun" in globalThis ? BUN_HEARTBEAT_MS : HEARTBEAT_MS } = options;
  if (heartbeatMs !== false) requirePositive({ heartbeatMs });
  if (retryMs !== undefined && !/^\d+$/.test(`${retryMs}`)) misuse('Set "retryMs" to a whole number, 0 or more.');
  const framing: Framing = {
    // Some runtimes send no headers until the body has begun.
    opening: retryMs === undefined ? ":\n\n" : `retry: ${retryMs}\n\n`,
    heartbeat: heartbeatMs ? { text: ":\n\n", everyMs: heartbeatMs } : undefined,
    // The route's result is `Item` by the caller's word.
    item: (shown, item) =>
      `${field("event", event?.(item as Item))}${field("id", id?.(item as Item))}data: ${toJson(shown) ?? "null"}\n\n`,
    problem: (problem) => `event: problem\ndata: ${toJson(problem)}\n\n`,
  };
  return {
    format: "sse",
    mediaType: "text/event-stream",
    streams: true,
    envelope: false,
    render: (data, ctx, head) => renderItems(data, ctx, head, framing),
  };
}

/** A line end would start another field or event, and a browser ignores an id that holds NUL. */
function field(name: string, value: string | number | bigint | undefined): string {
  return value === undefined ? "" : `${name}: ${`${value}`.replace(/[\r\n\0]/g, " ")}\n`;
}
