import type { Context } from "../core/contracts/context.ts";
import { HttpError } from "../core/contracts/errors.ts";
import { isPromise } from "../core/contracts/maybe-promise.ts";
import type { Middleware } from "../core/contracts/policies.ts";
import { userKey } from "../core/contracts/user-key.ts";
import { warnOfUnknownOptions } from "../core/door.ts";
import { unrestricting } from "./described.ts";

/** One request. It has no header, query, body or path parameter, since any of them can hold a credential. */
export interface AccessLogEntry {
  /** When the request came, in ISO 8601. */
  time: string;
  method: string;
  /** The path as it was declared, such as `/books/:id`; `null` when no route matched. */
  route: string | null;
  status: number;
  /** Until the response's headers were ready. */
  durationMs: number;
  ip: string | null;
  /** The user's `id` or `sub`. */
  user?: string;
  version?: string;
  requestId?: string;
  /** The problem's `code`. */
  code?: string;
}

/**
 * Logs each request as one line of JSON, or hands the entry to `write`. A `write` that fails does not fail the request.
 *
 * @example
 * createApi({ middleware: [requestId(), accessLog()] });
 */
export function accessLog<Env, User>(
  options: { write?: (entry: AccessLogEntry, ctx: Context<Env, User>) => unknown } = {},
): Middleware<Env, User> {
  warnOfUnknownOptions("accessLog", options, ["write"]);
  const { write = (entry) => console.log(JSON.stringify(entry)) } = options;
  return unrestricting(async (ctx, next) => {
    const start = Date.now();
    // Deno forgets the address once a request is upgraded or its client has left.
    const { ip } = ctx;
    const response = await next();
    const { method, version, requestId, error } = ctx;
    const entry: AccessLogEntry = {
      time: new Date(start).toISOString(),
      method,
      route: ctx.route?.path ?? null,
      status: response.status,
      durationMs: Date.now() - start,
      ip,
      user: userOf(ctx),
      version,
      requestId,
      code: error instanceof HttpError ? error.problem.code : error ? "internal_server_error" : undefined,
    };
    try {
      const written = write(entry, ctx);
      if (isPromise(written)) ctx.waitUntil(written);
    } catch (failure) {
      ctx.report(failure);
    }
    return response;
  });
}

function userOf({ user, auth }: Context): string | undefined {
  if (user === null) return undefined;
  try {
    const key = `${userKey(user)}`;
    // An app with no user table may use the key itself as its user.
    return key === auth?.token ? undefined : key;
  } catch {
    return undefined;
  }
}
