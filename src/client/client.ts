import { appendFields, encodeBody, fillPath } from "../http/encode-request.ts";
import { readResponse } from "../http/read-response.ts";
import { itemsIn } from "./items.ts";
import { ProblemError } from "./problem-error.ts";
import { retryDelay, sleep } from "./retry.ts";
import type { Client } from "./types.ts";

export interface ClientOptions {
  /** With the api's base path: `https://example.com/api`. In a browser it may be relative. */
  baseUrl: string;
  version?: string;
  /** Where the version goes. Default: `path`, right after `baseUrl`. */
  versionIn?: "path" | "accept" | { header: string } | { query: string };
  /** Sent with every call. A function is asked before each attempt, so it can renew a token. */
  headers?: HeadersInit | (() => HeadersInit | Promise<HeadersInit>);
  /** How often to repeat a safe or idempotent call that was refused with `Retry-After`. Default: 0. */
  retries?: number;
  /** A refusal that asks for a longer wait is thrown at once. Default: 60. */
  maxRetryAfterSeconds?: number;
  /** Takes the result out of the api's `successEnvelope`. */
  unwrap?(body: never): unknown;
  /** Default: the global `fetch`. */
  fetch?: (request: Request) => Response | Promise<Response>;
}

interface Input extends Omit<RequestInit, "body"> {
  params?: Record<string, unknown>;
  query?: object;
  body?: unknown;
}

/**
 * Makes a client that is typed by the routes of an api. Import those with `import type`, and none of them is bundled.
 *
 * Every value that a route's types allow arrives unchanged, except a number or boolean in a query field that also takes
 * text. A body that is a form, a `Blob`, bytes, or text with a `Content-Type` other than JSON is sent as it is.
 *
 * @example
 * const client = createClient<typeof routes>({ baseUrl: "https://api.example.com", version: "v2" });
 * const book = await client.get("/books/:id", { params: { id: 7 } });
 */
export function createClient<Routes>(options: ClientOptions): Client<Routes> {
  const { baseUrl, version, versionIn = "path", retries = 0, maxRetryAfterSeconds = 60, unwrap } = options;
  const named: { header?: string; query?: string } = version && typeof versionIn === "object" ? versionIn : {};
  const prefix = baseUrl.replace(/\/$/, "") + (version && versionIn === "path" ? `/${version}` : "");
  const versioned = (accept: string) =>
    version && versionIn === "accept" && !/version=/i.test(accept)
      ? accept
          .split(",")
          .map((range) => `${range}; version=${version}`)
          .join()
      : accept;

  const urlOf = (path: string, { params, query }: Input = {}) => {
    // The base is resolved by itself: after a bare "/", a wildcard that starts with "/" would name another host.
    const base = new URL(`${prefix}/`, globalThis.location?.href).href;
    const url = new URL(base.slice(0, -1) + fillPath(path, params));
    appendFields(url.searchParams, query);
    return url;
  };

  const send = async (method: string, url: URL, { params, query, body, ...init }: Input = {}) => {
    if (named.query) url.searchParams.set(named.query, version as string);
    for (let left = retries; ; left--) {
      const headers = new Headers(typeof options.headers === "function" ? await options.headers() : options.headers);
      for (const [name, value] of new Headers(init.headers)) headers.set(name, value);
      headers.set("accept", versioned(headers.get("accept") ?? "application/json"));
      if (named.header) headers.set(named.header, version as string);
      // On a redirect to another origin, `fetch` drops Authorization but passes on a key in any other header.
      const request = new Request(url, {
        redirect: "manual",
        ...init,
        method,
        body: encodeBody(body, headers),
        headers,
      });
      const response = await (options.fetch ?? fetch)(request);
      if (response.ok) return response;

      const error = new ProblemError(response, await readResponse(response).catch(() => undefined));
      const delay = retryDelay(request, response);
      if (!(left > 0 && delay <= maxRetryAfterSeconds * 1000)) throw error;
      await sleep(delay, init.signal);
    }
  };

  const resultOf = async (response: Response) => {
    const body = await readResponse(response);
    return unwrap && body !== undefined ? unwrap(body as never) : body;
  };
  const verb = (method: string) => async (path: string, input?: Input) =>
    resultOf(await send(method, urlOf(path, input), input));

  // Route types exist for callers alone. In here every route has the same erased type.
  return {
    get: verb("GET"),
    post: verb("POST"),
    put: verb("PUT"),
    patch: verb("PATCH"),
    delete: verb("DELETE"),
    query: verb("QUERY"),
    send: async (method: string, path: string, input?: Input) => send(method, urlOf(path, input), input),
    async *stream(method: string, path: string, input?: Input) {
      const headers = new Headers(input?.headers);
      if (!headers.has("accept")) headers.set("accept", "application/x-ndjson, text/event-stream");
      yield* itemsIn(await send(method, urlOf(path, input), { ...input, headers }));
    },
    async *pages(path: string, input?: Input) {
      let url = urlOf(path, input);
      const { origin } = url;
      while (url.origin === origin) {
        const response = await send("GET", url, input);
        const page = await resultOf(response);
        const link = /<([^<>]*)>[^<]*;\s*rel="?next\b/i.exec(response.headers.get("link") ?? "")?.[1];
        const next = link ?? (page as { next?: unknown } | undefined)?.next;
        yield page;
        if (!next || typeof next !== "string") return;
        url = new URL(next, url);
      }
      throw new Error(`The next page is on another origin, ${url.origin}. Behind a proxy, set the api's "origin".`);
    },
  } as Client<Routes>;
}
