import type { Context } from "../../core/contracts/context.ts";
import { HttpError, misuse, refuse } from "../../core/contracts/errors.ts";
import type { MaybePromise } from "../../core/contracts/maybe-promise.ts";
import type { Middleware } from "../../core/contracts/policies.ts";
import { requirePositive, timeLimit } from "../../core/contracts/time-limit.ts";
import { userKey } from "../../core/contracts/user-key.ts";
import { warnOfUnknownOptions } from "../../core/door.ts";
import { watchSights } from "../../schema/sights.ts";
import { mayHaveWritten } from "../../storage/writes.ts";
import { sha256 } from "../../values/digest.ts";
import { bufferBody } from "../buffer-body.ts";
import type { DescribedMiddleware } from "../described.ts";
import { unrestricting } from "../described.ts";
import { fingerprintOf } from "./fingerprint.ts";
import { claimRecord, failedRecord, finishedRecord, replay } from "./record.ts";
import { partsShown, permittedRows, stillHolds } from "./rights.ts";

/**
 * Keeps a text under a key for a time. Each method must be atomic, which rules out Workers KV.
 * `request` is the same object for all the calls of one request.
 */
export interface IdempotencyStore<Env = unknown> {
  /** Writes `value` unless the key holds one that has not expired. Gives what the key holds afterwards. */
  claim: (key: string, value: string, ttlSeconds: number, env: Env, request?: object) => MaybePromise<string>;
  /** Writes `value` if the key still holds `claimed`. With a `ttlSeconds` of 0 that frees the key. */
  settle: (key: string, claimed: string, value: string, ttlSeconds: number, env: Env, request?: object) => unknown;
}

export interface IdempotencyOptions<Env, User> {
  store: IdempotencyStore<Env>;
  /** Refuses a write that has no key. */
  required?: boolean;
  /** Whose keys are kept apart. `"user"`, the default, and `"token"` fall back to the address. */
  by?: "user" | "token" | ((ctx: Context<Env, User>) => MaybePromise<string | number>);
  /** How long a response is kept. Default: a day. */
  ttlSeconds?: number;
  /** How long a key stays locked if its request never ends. Keep it above the slowest handler. Default: 60. */
  lockSeconds?: number;
  /** How long the store may take. Default: 5,000. */
  timeoutMs?: number;
}

const MAX_BYTES = 1_048_576;

/**
 * Makes a write safe to retry: a request that repeats an `Idempotency-Key` gets the first response again, and the
 * handler runs once. It belongs on a group or a route, where the caller is known.
 *
 * The first request runs to its end, even if the client leaves. With `timeout` outside it, a retry gets a 409 while the
 * key is locked, and then the handler's late response. When the store fails, the answer is a 503 and the handler does
 * not run.
 *
 * @example
 * api.post("/orders", { middleware: [idempotency({ store: sqlIdempotencyStore((env: Env) => env.DB) })] }, addOrder);
 */
export function idempotency<Env, User>(options: IdempotencyOptions<Env, User>): DescribedMiddleware<Env, User> {
  warnOfUnknownOptions("idempotency", options, ["by", "lockSeconds", "required", "store", "timeoutMs", "ttlSeconds"]);
  const { store, required = false, by = "user", ttlSeconds = 86_400, lockSeconds = 60, timeoutMs = 5000 } = options;
  if (!store?.claim) misuse('idempotency() needs a "store" that claims atomically, such as sqlIdempotencyStore().');
  if (typeof by !== "function" && by !== "user" && by !== "token") misuse('Set "by" to "user", "token" or a function.');
  requirePositive({ ttlSeconds, lockSeconds, timeoutMs });
  const methods = ["POST", "PUT", "PATCH", "DELETE"];
  const ask = async <Result>(work: () => MaybePromise<Result>) =>
    timeLimit(work(), timeoutMs, () => misuse(`The idempotency store gave no answer in ${timeoutMs} ms.`));

  async function runOnce(ctx: Context<Env, User>, next: () => Promise<Response>, sent: string): Promise<Response> {
    const key = await sha256(JSON.stringify([await callerOf(ctx, by), sent]));
    // The fingerprint uses up the body, which a handler may read or pass on by `ctx.request`.
    const unread = ctx.request.bodyUsed || ctx.request.body?.locked ? ctx.request : ctx.request.clone();
    const fingerprint = await fingerprintOf(ctx, sent);
    ctx.request = unread;
    const rows = await permittedRows(ctx);
    const claimed = claimRecord(fingerprint);
    const held = await ask(() => store.claim(key, claimed, lockSeconds, ctx.env, ctx)).catch((error) => {
      ctx.report(error);
      refuse(503, "store_unavailable", "The Idempotency-Key cannot be checked, so nothing was done. Try again.", {
        headers: { "retry-after": "1" },
      });
    });
    if (held !== claimed) return replay(held, fingerprint, (rights) => stillHolds(rights, rows, ctx));

    // If this fails the work is still done, so the caller gets its response and the key stays locked.
    const settle = (value: string, seconds: number) =>
      ask(() => store.settle(key, claimed, value, seconds, ctx.env, ctx)).catch(ctx.report);
    const before = new Headers(ctx.headers);
    const passed = watchSights(ctx);
    const first = await next();
    // After a timeout the handler may still be at work. One further out sets `ctx.error` too, and then a late answer is kept.
    const code = ctx.error instanceof HttpError ? ctx.error.problem.code : undefined;
    if (first.status === 503 && code === "timeout") return first;
    const asksForRetry = first.status >= 500 || first.status === 429 || code === "write_conflict";
    if (asksForRetry) {
      await (mayHaveWritten(ctx) ? settle(failedRecord(fingerprint, first.status), ttlSeconds) : settle(claimed, 0));
      return first;
    }
    const { response, bytes } = await bufferBody(first, MAX_BYTES, timeoutMs);
    const added = [...ctx.headers].filter(([name, value]) => before.get(name) !== value);
    const rights = { rows, shown: await partsShown(ctx, passed) };
    await settle(finishedRecord(fingerprint, response, added, bytes, rights), ttlSeconds);
    return response;
  }

  const middleware: Middleware<Env, User> = (ctx, next) => {
    if (!ctx.route) misuse("idempotency() must run after authentication. Move it to a group or a route.");
    const sent = methods.includes(ctx.method) && !ctx.route?.readOnly && keyIn(ctx.request, required);
    if (!sent) return next();
    const response = runOnce(ctx, next, sent);
    // The client that will retry is the one that left, and Workers stop a request when its client leaves.
    ctx.waitUntil(response.catch(() => {}));
    return response;
  };
  const description = "A random value, the same for each retry of one request. A retry gets the first response again.";
  const schema = { type: "string", minLength: 1, maxLength: 255 };
  return Object.assign(unrestricting(middleware), {
    methods,
    parameters: [{ name: "Idempotency-Key", in: "header", required, description, schema }],
    throws: {
      400: `The Idempotency-Key is ${required ? "missing or " : ""}malformed.`,
      409: "The first request with this Idempotency-Key is still running.",
      422: "The Idempotency-Key was used for another request.",
    },
  });
}

/** The draft has the key in quotes, and most clients send it bare. */
function keyIn(request: Request, required: boolean): string | undefined {
  const key = request.headers.get("idempotency-key")?.replace(/^"(.*)"$/, "$1");
  if (key === undefined && required) {
    refuse(400, "idempotency_key_missing", "Send an Idempotency-Key header with a random value, such as a UUID.");
  }
  if (key !== undefined && !/^[ -~]{1,255}$/.test(key)) {
    refuse(400, "idempotency_key_invalid", "Send an Idempotency-Key of 1 to 255 ASCII characters.");
  }
  return key;
}

async function callerOf<Env, User>(ctx: Context<Env, User>, by: IdempotencyOptions<Env, User>["by"]): Promise<string> {
  if (typeof by === "function") {
    const caller = await by(ctx);
    if (!/string|number/.test(typeof caller)) misuse('The "by" of idempotency() must give a string or a number.');
    return `by:${caller}`;
  }
  if (ctx.user === null) return `ip:${ctx.ip}`;
  return by === "token" ? `token:${ctx.auth?.token}` : `user:${userKey(ctx.user)}`;
}
