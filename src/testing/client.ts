import type { Api } from "../core/contracts/api.ts";
import type { Runtime } from "../core/contracts/context.ts";
import type { MaybePromise } from "../core/contracts/maybe-promise.ts";
import { warnOfUnknownOptions } from "../core/door.ts";
import { appendFields, encodeBody, fillPath } from "../http/encode-request.ts";
import { readResponse } from "../http/read-response.ts";
import { toJson } from "../values/json.ts";

export interface TestClientOptions<Env = unknown> {
  /** What handlers get as `ctx.env`. */
  env?: Env;
  /** Sent with every request. */
  headers?: HeadersInit;
  /** Default: `https://api.test`. */
  origin?: string;
}

export interface TestRequest extends Omit<RequestInit, "body"> {
  /** Fills the `:name`s and the `*name` of the path. */
  params?: Record<string, string | number>;
  /** A list repeats its name. */
  query?: Record<string, unknown>;
  /** Sent as JSON, unless it is text, bytes, a form or a stream. With a `File` among its fields, it is a form. */
  body?: unknown;
}

// biome-ignore lint/suspicious/noExplicitAny: a test reads into the body at once, and its assertion is the check.
type Unchecked = any;

export interface TestResponse<Body = Unchecked> {
  status: number;
  headers: Headers;
  /** Parsed if it is JSON, `undefined` if there is none, and otherwise text. */
  body: Body;
}

type TestCall = <Body = Unchecked>(path: string, request?: TestRequest) => Promise<TestResponse<Body>>;

export interface TestClient<User = unknown> {
  get: TestCall;
  head: TestCall;
  options: TestCall;
  post: TestCall;
  put: TestCall;
  patch: TestCall;
  delete: TestCall;
  query: TestCall;
  /** Gives the unread `Response`: for streams, bytes and other methods, and as the `fetch` of another client. */
  fetch(input: string | Request, request?: TestRequest): Promise<Response>;
  /** A client whose requests count as this user's, with no credential. With `null` the authenticators decide again. */
  as(user: User | null, credential?: { scopes?: readonly string[]; token?: string }): TestClient<User>;
  /** A client whose requests come from this address. */
  from(ip: string): TestClient<User>;
  /** Waits for all `waitUntil` work so far, and for the work that it starts. */
  settled(): Promise<void>;
}

/**
 * Calls an api in the same process, with no port. No status makes it throw.
 *
 * @example
 * const client = testClient(api, { env });
 * const { status, body } = await client.as(ann).post("/books", { body: { title: "Emma" } });
 */
export function testClient<Env, User>(
  api: Pick<Api<Env, User>, "fetch" | "mount">,
  options: TestClientOptions<NoInfer<Env>> = {},
): TestClient<User> {
  warnOfUnknownOptions("testClient", options, ["env", "headers", "origin"]);
  const pending: Promise<PromiseSettledResult<unknown>[]>[] = [];
  const runtime: Runtime = {
    remoteAddr: { hostname: "127.0.0.1" },
    waitUntil: (work) => pending.push(Promise.allSettled([work])),
  };

  const settled = async () => {
    const outcomes = [];
    while (pending.length) outcomes.push(...(await Promise.all(pending.splice(0))).flat());
    // `ctx.waitUntil` hands its failures to `onError`. Those of a mounted handler would otherwise be lost.
    for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
  };

  const clientFor = (actAs: Runtime["actAs"]): TestClient<User> => {
    const fetch: TestClient["fetch"] = async (input, request) =>
      api.fetch(await settledForm(requestOf(input, request ?? {}, options), request), options.env, {
        ...runtime,
        actAs,
      });
    const verb = (method: string) => (path: string, request?: TestRequest) => read(fetch(path, { ...request, method }));
    return {
      get: verb("GET"),
      head: verb("HEAD"),
      options: verb("OPTIONS"),
      post: verb("POST"),
      query: verb("QUERY"),
      put: verb("PUT"),
      patch: verb("PATCH"),
      delete: verb("DELETE"),
      fetch,
      as: (user, { scopes, token = toJson(user) } = {}) =>
        clientFor({ ...actAs, auth: user === null ? undefined : { user, token, scopes } }),
      from: (ip) => clientFor({ ...actAs, ip }),
      settled,
    };
  };
  return clientFor({});
}

function requestOf(input: string | Request, { params, query, body, ...init }: TestRequest, options: TestClientOptions) {
  const given = typeof input === "string" ? undefined : input;
  const { origin = "https://api.test" } = options;
  // Joined, not resolved: `//books` is a path to test, and not a host.
  const path = params ? fillPath(`${input}`, params) : `${input}`;
  const url = new URL(given?.url ?? path.replace(/^(?=\/)/, new URL(origin).origin), origin);
  appendFields(url.searchParams, query);
  const headers = new Headers(options.headers);
  for (const [name, value] of [...(given?.headers ?? []), ...new Headers(init.headers)]) headers.set(name, value);

  const sent = typeof body === "string" || body instanceof ReadableStream ? body : encodeBody(body, headers);
  // Node wants `duplex` with a stream, and the DOM's types do not know it.
  const whole = { ...init, headers, body: sent, duplex: "half" } as RequestInit;
  return new Request(given ? new Request(url, given) : url, whole);
}

/** Node writes a form as it is read, and throws where nobody can catch it if the reader stops early, as at a limit. */
async function settledForm(request: Request, given: TestRequest | undefined): Promise<Request> {
  const isForm =
    /^multipart/.test(request.headers.get("content-type") ?? "") && !(given?.body instanceof ReadableStream);
  return isForm && request.body ? new Request(request, { body: await request.arrayBuffer() }) : request;
}

async function read(answer: MaybePromise<Response>): Promise<TestResponse> {
  const response = await answer;
  return { status: response.status, headers: response.headers, body: await readResponse(response) };
}
