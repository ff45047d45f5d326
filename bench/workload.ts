// What every framework is asked to do, and how its answers are checked.

import { ORIGIN, TOKEN } from "./apps/caller.ts";
import { rows } from "./apps/list/rows.ts";
import { type Route, routesFor } from "./routes.ts";

export type Handler = (request: Request) => Response | Promise<Response>;

/** One kind of request, and the app that answers it: an export of `apps/<folder>/<framework>.ts`. */
interface Workload {
  folder: string;
  app?: string;
  frameworks: string[];
  /** Makes the call from a plain GET of a route, whose last parameter is `id`. */
  call(get: Call, id: string | undefined): Call;
}

const everyday = { folder: "everyday", frameworks: ["restline", "hono", "elysia"] };
const guarded = { folder: "guarded", frameworks: ["restline", "hono"] };

export const scenarios = {
  plain: { folder: "plain", frameworks: ["floor", "restline", "hono", "elysia", "h3", "itty"], call: (get) => get },
  async: { ...everyday, app: "awaiting", call: (get) => get },
  query: {
    ...everyday,
    app: "querying",
    call: (get) => ({ ...get, path: `${get.path}?page=2&sort=name&state=open`, expected: '{"sort":"name"}' }),
  },
  cors: {
    ...everyday,
    app: "crossOrigin",
    call: (get) => ({
      ...get,
      headers: { ...get.headers, origin: ORIGIN },
      sends: /access-control-allow-origin,https.*x-request-id,[\w-]{36}/,
    }),
  },
  "404": {
    ...everyday,
    folder: "plain",
    call: (get) => ({ ...get, path: `${get.path}/no/such/thing`, status: 404, expected: undefined }),
  },
  guarded: { ...guarded, frameworks: ["floor", "restline", "hono"], call: signedIn },
  "guarded-async": { ...guarded, app: "awaiting", call: signedIn },
  "401": {
    ...guarded,
    call(get) {
      const { path, headers } = signedIn(get);
      const wrong = { ...headers, authorization: "Bearer wrong-token" };
      return { method: "GET", path, headers: wrong, status: 401, sends: /www-authenticate,Bearer/ };
    },
  },
  "429": {
    ...guarded,
    app: "exhausted",
    call: (get) => ({ ...signedIn(get), status: 429, expected: undefined, sends: /retry-after,\d/ }),
  },
  write: {
    folder: "write",
    frameworks: ["floor", "restline", "hono"],
    call(get, id) {
      const call = signedIn(get);
      const headers = { ...call.headers, "content-type": "application/json", "content-length": `${order.length}` };
      return { ...call, method: "POST", headers, body: order, expected: JSON.stringify({ id, lines: 12 }) };
    },
  },
  list: { folder: "list", frameworks: ["floor", "restline", "hono"], call: (get) => ({ ...get, expected: shownRows }) },
} satisfies Record<string, Workload>;

export type Scenario = keyof typeof scenarios;

export function appOf(scenario: Scenario, framework: string): { file: string; app: string } {
  const { folder, app = "default" }: Workload = scenarios[scenario];
  return { file: `./apps/${folder}/${framework}.ts`, app };
}

export async function loadApp(scenario: Scenario, framework: string, copies = 1): Promise<Handler> {
  const { file, app } = appOf(scenario, framework);
  return (await import(file))[app](routesFor(copies));
}

const order = JSON.stringify({
  customer: "customer-1042",
  note: "Leave the parcel at the side door, under the roof, if nobody answers the bell.",
  lines: Array.from({ length: 12 }, (_, at) => ({
    sku: `SKU-${1000 + at}`,
    name: `Blue enamel mug, size ${at}`,
    count: 2,
    price: 12.5,
  })),
});

export interface Call {
  method: "GET" | "POST";
  path: string;
  headers: Record<string, string>;
  body?: string;
  status: number;
  /** The JSON that must come back. A refusal's body is each framework's own. */
  expected?: string;
  /** What the response's headers must hold. */
  sends?: RegExp;
}

/** `count` requests that go round the table's routes for one method, spread evenly over its copies. */
export function callsFor(scenario: Scenario, count: number, copies = 1): Call[] {
  const routes = routesFor(copies).filter(({ method }) => method === (scenario === "write" ? "POST" : "GET"));
  const perCopy = routes.length / copies;
  return Array.from({ length: count }, (_, at) => {
    const place = at % perCopy;
    const { path } = routes[(place % copies) * perCopy + place] as Route;
    const filled = path.replace(/:(\w+)/g, `$1-${at % 1000}`);
    const id = filled.match(/\w+-\d+/g)?.at(-1);
    const headers = { accept: "application/json" };
    return scenarios[scenario].call(
      { method: "GET", path: filled, headers, status: 200, expected: JSON.stringify({ id }) },
      id,
    );
  });
}

function signedIn(get: Call, id?: string): Call {
  return {
    ...get,
    path: `/v1${get.path}`,
    headers: { ...get.headers, authorization: `Bearer ${TOKEN}` },
    expected: JSON.stringify({ id, version: "v1", user: 1 }),
    sends: /ratelimit-remaining,\d/,
  };
}

const shownRows = JSON.stringify(rows.map(({ secret: _, ...row }) => row));

export function requestFor({ method, path, headers, body }: Call, origin = "http://localhost"): Request {
  return new Request(origin + path, { method, headers, body });
}

export async function check(name: string, call: Call, response: Response): Promise<void> {
  const text = await response.text();
  const { status, headers } = response;
  const isJson = text === call.expected && headers.get("content-type")?.includes("json");
  if (status !== call.status || (call.expected && !isJson) || (call.sends && !call.sends.test(`${[...headers]}`))) {
    throw new Error(
      `${name} answered ${call.path} wrongly: ${status} ${JSON.stringify([...headers])} ${text.slice(0, 200)}`,
    );
  }
}
