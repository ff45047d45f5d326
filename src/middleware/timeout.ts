import type { Context } from "../core/contracts/context.ts";
import { HttpError } from "../core/contracts/errors.ts";
import type { Middleware } from "../core/contracts/policies.ts";
import { requirePositive, timeLimit } from "../core/contracts/time-limit.ts";
import { warnOfUnknownOptions } from "../core/door.ts";
import { unrestricting } from "./described.ts";

const SIGNAL = "restline.timeoutSignal";

/**
 * Answers 503 when no response has begun in time. JavaScript cannot stop the handler: give it `timeoutSignal(ctx)`.
 *
 * @example
 * createApi({ middleware: [timeout({ timeoutMs: 10_000 })] });
 */
export function timeout(options: { timeoutMs: number }): Middleware {
  warnOfUnknownOptions("timeout", options, ["timeoutMs"]);
  const { timeoutMs } = options;
  requirePositive({ timeoutMs });
  return unrestricting((ctx, next) => {
    const abort = new AbortController();
    const outer = ctx.state[SIGNAL] as AbortSignal | undefined;
    if (outer?.aborted) abort.abort(outer.reason);
    outer?.addEventListener("abort", () => abort.abort(outer.reason));
    ctx.state[SIGNAL] = abort.signal;
    const response = next();
    return timeLimit(response, timeoutMs, () => {
      const error = new HttpError(503, {
        code: "timeout",
        detail: `There was no answer in ${timeoutMs} ms. What was asked for may still be done.`,
      });
      // As the reason, it is what an aborted `fetch` throws, so the handler's end is not reported as a fault.
      abort.abort(error);
      response.then((late) => late.body?.cancel()).catch(() => {});
      throw error;
    });
  });
}

/**
 * The signal that aborts when the request's `timeout` passes. Without that middleware it never does.
 *
 * @example
 * const upstream = await fetch(url, { signal: timeoutSignal(ctx) });
 */
export function timeoutSignal(ctx: Pick<Context, "state">): AbortSignal {
  return (ctx.state[SIGNAL] as AbortSignal | undefined) ?? new AbortController().signal;
}
