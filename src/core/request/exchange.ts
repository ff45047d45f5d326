import type { Fields } from "../../http/fields.ts";
import { pathOfUrl, queryOfUrl } from "../../http/url.ts";
import type { Data } from "../../values/plain-data.ts";

import type { Context, Runtime, State } from "../contracts/context.ts";
import { type HttpError, refuse } from "../contracts/errors.ts";
import { attempt, isPromise } from "../contracts/maybe-promise.ts";
import type { Authentication, Authenticator, Parser, Quota, Renderer } from "../contracts/policies.ts";
import type { Route } from "../contracts/route.ts";
import { callerAddress } from "./address.ts";
import { checkSize, parseBody, readBody } from "./body.ts";
import { parseUrlEncoded } from "./decode.ts";
import type { App, Endpoint, Entry, Scope } from "./endpoint.ts";
import { authorize } from "./guards.ts";
import { urlFor } from "./url-for.ts";

/**
 * The context as the core sees it: writable, and with its working state. What costs time is made on first use.
 * The fields are only declared: Bun would grow the object several times over to initialize them all.
 */
export class Exchange implements Context {
  declare app: App;
  declare request: Request;
  declare method: string;
  declare path: string;
  declare env: unknown;
  declare runtime: Runtime | undefined;
  declare policies: Scope;
  declare route: Endpoint | undefined;
  declare foundEntry: Entry | undefined;
  declare params: Record<string, string>;
  declare body: unknown;
  declare requestHeaders: Data | undefined;
  declare user: unknown;
  declare auth: Authentication | undefined;
  declare version: string | undefined;
  declare requestId: string | undefined;
  declare renderer: Renderer | undefined;
  declare quota: Quota | undefined;
  declare error: unknown;
  declare format: string | undefined;
  declare usedParser: Parser | undefined;
  /** A body that was too large or broke off fails the request, even if the handler caught the error. */
  declare bodyError: HttpError | undefined;
  declare quotas: Quota[] | undefined;
  /** The last authenticator that was asked. If there is an `auth`, it found it. */
  declare asked: Authenticator | undefined;
  /** Another route's authenticators have found a credential in the request. */
  declare hasOtherCredential: boolean | undefined;
  declare authorized: unknown;
  /** Set by middleware that would misread some values in a link's path. */
  declare escapeSegment: ((segment: string, route: Route) => string) | undefined;
  /** The last response that the steps made, whose headers are known to be writable. */
  declare lastResponse: Response | undefined;
  /** Middleware has begun, and will see the response. */
  declare hasMiddleware: boolean;
  /** A response that was made with its `Vary` and `Cache-Control`. */
  declare readyForCaches: Response | undefined;
  /** What `headers` holds, if anyone asked for it. */
  declare added: Headers | undefined;
  /** Deno and Bun know the address only for the very request that they made, which middleware may replace. */
  declare received: Request;
  /** Its URL, which Bun would make anew each time. */
  declare sentUrl: string;
  /** The context that this one was made for. It alone can ask the runtime for the caller's address. */
  declare addressFrom: Context | undefined;
  /** On a request that the api makes of itself: its version if it names none, whatever the default or a pin. */
  declare meantVersion: string | undefined;
  declare memo: Map<unknown, unknown> | undefined;
  declare private parsedQuery: Fields | undefined;
  declare parsedUrl: URL | undefined;
  declare private foundIp: string | null | undefined;
  declare private heldState: State | undefined;
  declare private reading: Promise<Uint8Array<ArrayBuffer>> | undefined;
  declare private parsing: Promise<unknown> | undefined;

  constructor(app: App, request: Request, env: unknown, runtime: Runtime | undefined) {
    this.app = app;
    this.request = request;
    this.method = request.method;
    this.sentUrl = request.url;
    this.path = pathOfUrl(this.sentUrl);
    this.env = env;
    this.runtime = runtime;
    this.policies = app.ownScope;
    this.params = {};
    this.user = null;
    this.received = request;
    // Most requests set these. Adding them later would make the object grow.
    this.route = undefined;
    this.foundEntry = undefined;
    this.version = undefined;
    this.renderer = undefined;
    this.lastResponse = undefined;
    this.hasMiddleware = false;
    this.readyForCaches = undefined;
    this.asked = undefined;
    this.auth = undefined;
    this.quota = undefined;
    this.quotas = undefined;
    this.error = undefined;
  }

  get ip(): string | null {
    if (this.addressFrom) return this.addressFrom.ip;
    this.foundIp ??= this.runtime?.actAs?.ip ?? callerAddress(this.received, this.env, this.runtime, this.app.options);
    return this.foundIp;
  }

  get url(): URL {
    try {
      this.parsedUrl ??= new URL(this.request.url.replace(/^.*?\/\/[^/]*/, this.app.origin || "$&"));
      return this.parsedUrl;
    } catch {
      return refuse(400, "invalid_url", "Send a valid Host.");
    }
  }

  get query(): Fields {
    this.parsedQuery ??= parseUrlEncoded(
      queryOfUrl(this.parsedUrl?.href ?? (this.request === this.received ? this.sentUrl : this.request.url)),
      this.policies.limits.fields,
    );
    return this.parsedQuery;
  }

  set query(value: Fields) {
    this.parsedQuery = value;
  }

  get headers(): Headers {
    this.added ??= new Headers();
    return this.added;
  }

  get state(): State {
    this.heldState ??= {};
    return this.heldState;
  }

  get bytes(): Context["bytes"] {
    return async () => {
      this.reading ??= readBody(this);
      const bytes = await this.reading;
      // Middleware may have read them before the route, and with it the route's limit, was known.
      checkSize(this, bytes.length);
      return bytes;
    };
  }

  get data(): Context["data"] {
    return () => (this.parsing ??= parseBody(this));
  }

  get urlFor(): Context["urlFor"] {
    return (name, params, options) => urlFor(this, name, params, options);
  }

  get authorize(): Context["authorize"] {
    return (object) => authorize(this, object);
  }

  get waitUntil(): Context["waitUntil"] {
    return (work) => {
      const settled = Promise.resolve(work).catch(this.report);
      this.runtime?.waitUntil?.(settled);
    };
  }

  get report(): Context["report"] {
    return (error) => {
      const { onError = () => console.error(error) } = this.app.options;
      const reported = attempt(
        () => onError(error, this),
        (failure) => console.error(error, failure),
      );
      if (isPromise(reported)) this.runtime?.waitUntil?.(reported);
    };
  }
}

/** Every context is an Exchange. The public type only leaves out its working state. */
export function exchangeOf(ctx: Context<unknown, unknown, unknown, unknown>): Exchange {
  return ctx as Exchange;
}
