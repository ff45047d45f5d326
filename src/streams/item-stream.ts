import type { Context } from "../core/contracts/context.ts";
import { HttpError, type Problem } from "../core/contracts/errors.ts";
import { filterItem, problemOf, workingState } from "../core/door.ts";

/** How a format writes the parts of a stream. */
export interface Framing {
  /** `shown` is what the `response` schema left of `item`. */
  item(shown: unknown, item: unknown): string;
  /** Is shown each list or page before its items are written. */
  preview?(items: readonly unknown[]): void;
  /** The last thing sent when the source throws, since by then the status has gone. Without it the stream breaks. */
  problem?(problem: Problem): string;
  opening?: string;
  /** Sent when the source has ended well. */
  closing?(): string;
  /** Sent whenever the source has been silent for `everyMs`. */
  heartbeat?: { text: string; everyMs: number };
}

/**
 * A source that gives whole pages, each of which the `response` schema turns into a list. Half of it is of no use.
 * It can be read more than once.
 */
export interface Pages extends AsyncIterable<unknown> {
  inPages: true;
}

type Source = Pick<AsyncIterator<unknown>, "next"> & { return?(): unknown };

/** The body for a result: a stream for an async iterable, and text for a list's rows or for anything else as one item. */
export async function renderItems(
  data: unknown,
  ctx: Context,
  head: { status: number; headers?: HeadersInit },
  framing: Framing,
): Promise<BodyInit> {
  if (typeof data === "object" && data && Symbol.asyncIterator in data) {
    return streamItems(data as AsyncIterable<unknown>, ctx, head, framing);
  }
  // Here the schema describes the whole result, as it does for JSON.
  const isSuccess = head.status < 300;
  const shown = isSuccess ? await filterItem(ctx, data) : data;
  const items = Array.isArray(shown) ? shown : ((isSuccess ? ctx.route?.list?.rows(shown) : undefined) ?? [shown]);
  return (framing.opening ?? "") + textOfAll(items, framing) + (framing.closing?.() ?? "");
}

export function streamItems(
  items: AsyncIterable<unknown> | Pages,
  ctx: Context,
  head: { headers?: HeadersInit },
  framing: Framing,
): ReadableStream {
  if (!ctx.headers.has("cache-control") && !new Headers(head.headers).has("cache-control")) {
    ctx.headers.set("cache-control", "no-store");
  }
  // nginx would otherwise hold the items back until its buffer is full.
  ctx.headers.set("x-accel-buffering", "no");
  keepOpen(ctx);
  const byPage: Framing = { ...framing, item: (page) => textOfAll(page as unknown[], framing), problem: undefined };
  return streamOf(sourceOf(items), ctx, "inPages" in items ? byPage : framing);
}

function textOfAll(items: readonly unknown[], framing: Framing): string {
  framing.preview?.(items);
  return items.map((item) => framing.item(item, item)).join("");
}

/** Bun closes a connection after 10 s of silence, unless its server is told otherwise. */
function keepOpen(ctx: Context): void {
  const { runtime, received } = workingState(ctx);
  const servers = [runtime, ctx.env] as (
    | { requestIP?: unknown; timeout?(request: Request, seconds: number): void }
    | undefined
  )[];
  servers.find((server) => typeof server?.requestIP === "function")?.timeout?.(received, 0);
}

function streamOf(source: Source, ctx: Context, { heartbeat, opening, ...framing }: Framing): ReadableStream {
  const encoder = new TextEncoder();
  const { signal } = ctx.request;
  let controller: ReadableStreamDefaultController<Uint8Array>;
  let timer: ReturnType<typeof setInterval> | undefined;
  let ended = false;

  const send = (text: string) => ended || controller.enqueue(encoder.encode(text));
  const stop = () => {
    if (ended) return;
    ended = true;
    clearInterval(timer);
    signal.removeEventListener("abort", cutShort);
    // It is not awaited: a generator that is waiting ends only when it wakes.
    ctx.waitUntil((async () => source.return?.())());
  };
  const close = () => {
    if (!ended) controller.close();
    stop();
  };
  /** A format that cannot say that it was cut short must not end as if it were whole. */
  const cutShort = () => {
    if (framing.problem) return close();
    if (!ended) controller.error(new Error("The response was cut short."));
    stop();
  };

  async function pull(): Promise<void> {
    // A heartbeat is skipped while an earlier one is unread, so a stalled client costs no memory.
    if (heartbeat) timer = setInterval(() => controller.desiredSize === 0 && send(heartbeat.text), heartbeat.everyMs);
    try {
      // A pull that sends nothing would not be followed by another.
      for (let text = ""; !text && !ended; ) {
        const { done, value } = await source.next();
        if (ended) return;
        text = done ? (framing.closing?.() ?? "") : framing.item(await filterItem(ctx, value), value);
        if (text) send(text);
        if (done) close();
      }
    } catch (error) {
      const known = error instanceof HttpError;
      const isAbort = ended && (error === signal.reason || (error as Error | undefined)?.name === "AbortError");
      // A problem that cannot be sent would be known to no one.
      if (!(known && framing.problem) && !isAbort) ctx.report(error);
      if (framing.problem) send(framing.problem(problemOf(ctx, (known ? error : new HttpError(500)).problem)));
      cutShort();
    } finally {
      clearInterval(timer);
    }
  }

  return new ReadableStream<Uint8Array>(
    {
      start(given) {
        controller = given;
        if (opening) send(opening);
        if (signal.aborted) cutShort();
        else signal.addEventListener("abort", cutShort);
      },
      pull,
      cancel: stop,
    },
    // With no queue, an item is asked for only when the runtime is ready to send it.
    { highWaterMark: 0 },
  );
}

function sourceOf(items: AsyncIterable<unknown>): Source {
  if (!(items instanceof ReadableStream)) return items[Symbol.asyncIterator]();
  // A stream's iterator would wait for the next item before it cancels. Its reader does not.
  const reader = items.getReader();
  return {
    next: () => reader.read() as Promise<IteratorResult<unknown>>,
    return: () => reader.cancel().catch(() => {}),
  };
}
