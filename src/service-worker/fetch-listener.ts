import type { Runtime } from "../core/contracts/context.ts";
import { misuse } from "../core/contracts/errors.ts";
import type { MaybePromise } from "../core/contracts/maybe-promise.ts";
import { warnOfUnknownOptions } from "../core/door.ts";

/** The part of a service worker's `FetchEvent` that Restline uses. */
export interface FetchEventLike {
  request: Request;
  respondWith(response: MaybePromise<Response>): void;
  waitUntil(work: Promise<unknown>): void;
}

export interface FetchListenerOptions<Env = unknown> {
  /** A path on the worker's own origin, or a whole URL. Default: the api's `basePath`. */
  scope?: string;
  /** Becomes `ctx.env`. */
  env?: Env;
}

/**
 * Makes a service worker's `fetch` listener. The api answers all under its scope, and the network answers the rest.
 *
 * @example
 * self.addEventListener("fetch", fetchListener(api, { scope: "/api" }));
 */
export function fetchListener<Env>(
  api: { basePath: string; fetch(request: Request, env?: Env, runtime?: Runtime): MaybePromise<Response> },
  options: FetchListenerOptions<NoInfer<Env>> = {},
): (event: FetchEventLike) => void {
  warnOfUnknownOptions("fetchListener", options, ["env", "scope"]);
  const { scope = api.basePath, env } = options;
  if (!scope)
    misuse('Give the api a basePath, or fetchListener() a scope. With "/", the api answers for the pages too.');
  const { origin, pathname } = new URL(scope, location.href);
  const prefix = pathname.replace(/\/?$/, "/");
  return (event) => {
    const url = new URL(event.request.url);
    // A browser takes an answer only if it is promised before the listener returns.
    if (url.origin === origin && `${url.pathname}/`.startsWith(prefix)) {
      event.respondWith(api.fetch(event.request, env, event));
    }
  };
}
