// An api with every feature that reads a request. Its own handlers never throw, so any 500 is Restline's.
import {
  apiKeyAuth,
  basicAuth,
  jwtAuth,
  memoryTokenStore,
  sessionAuth,
  signJwt,
  tokenAuth,
} from "../../src/auth/index.ts";
import { browsableRenderer } from "../../src/browsable/index.ts";
import { createApi, trustProxies } from "../../src/index.ts";
import * as middleware from "../../src/middleware/index.ts";
import { describeOptions, openApiHandler } from "../../src/openapi/index.ts";
import {
  csvParser,
  fileParser,
  formParser,
  jsonParser,
  multipartParser,
  textParser,
  xmlParser,
} from "../../src/parsers/index.ts";
import { csvRenderer, jsonRenderer, ndjsonRenderer, textRenderer, xmlRenderer } from "../../src/renderers/index.ts";
import { cursorPagination, memoryRepository, resource, resourceIndex } from "../../src/resource/index.ts";
import {
  boolean,
  date,
  dateTime,
  decimal,
  integer,
  link,
  list,
  nested,
  serializer,
  string,
} from "../../src/serializer/index.ts";
import { throttle } from "../../src/throttle/index.ts";
import {
  fromAccept,
  fromHeader,
  fromPath,
  fromQuery,
  versionAdapters,
  versioning,
} from "../../src/versioning/index.ts";

const secret = "a secret of at least thirty-two bytes";

export const jwt = () => signJwt({ sub: "1" }, { algorithm: "HS256", key: secret, ttlSeconds: 86_400 });

export function createEverything() {
  const errors = [];
  const user = () => ({ id: 1 });
  const sessions = sessionAuth({ secret, verify: user });
  const api = createApi({
    onError: (error) => errors.push(error),
    clientIp: trustProxies(1),
    versioning: versioning({
      versions: ["v1", "v2"],
      default: "v2",
      from: [fromPath(), fromAccept(), fromHeader(), fromQuery()],
    }),
    parsers: [
      jsonParser(),
      formParser(),
      multipartParser(),
      xmlParser(),
      csvParser({ timeZone: "Europe/Oslo" }),
      textParser(),
      fileParser({ mediaTypes: ["image/*"] }),
    ],
    renderers: [jsonRenderer(), browsableRenderer(), xmlRenderer(), csvRenderer(), textRenderer(), ndjsonRenderer()],
    authenticators: [
      tokenAuth({ store: memoryTokenStore(), verify: user }),
      jwtAuth({ algorithm: "HS256", key: secret, verify: user }),
      basicAuth({ verify: () => null }),
      apiKeyAuth({ query: "key", verify: () => null }),
      sessions,
    ],
    permissions: [],
    throttles: [throttle({ name: "all", rate: "1000000/s", by: "ip" })],
    middleware: [
      middleware.requestId(),
      middleware.accessLog({ write: () => {} }),
      middleware.cors({ origins: ["https://app.test"] }),
      middleware.methodOverride(),
      middleware.formatInUrl(),
      middleware.trailingSlash("redirect"),
      middleware.httpCache(),
      describeOptions(),
    ],
  });

  api.get("/", resourceIndex());
  api.get("/openapi.json", openApiHandler({ title: "Everything" }));
  api.get("/me", (ctx) => ({ user: ctx.user }));
  api.post("/session", (ctx) => sessions.signIn(ctx, { subject: "1" }));
  api.post("/echo/*rest", async (ctx) => ({ ...ctx.params, query: ctx.query, data: await ctx.data() }));
  api.mount("/mounted", async (request) => new Response(await request.arrayBuffer()));

  const Pet = serializer({
    id: integer({ readOnly: true }),
    name: string(),
    age: integer({ nullable: true, default: null }),
    tame: boolean({ default: false }),
    seen: dateTime({ optional: true }),
    tags: list(string(), { default: [] }),
    home: nested(serializer({ city: string() }), { optional: true }),
    url: link("pets.retrieve", { id: "id" }),
  });
  const Sale = serializer({ pet: nested(Pet), day: date({ optional: true }), price: decimal({ optional: true }) });
  api.post("/sales", { body: Sale.many }, () => []);
  const rows = Array.from({ length: 30 }, (_, at) => ({
    id: at + 1,
    name: `pet ${at % 7}`,
    age: at % 3 || null,
    tame: true,
    tags: [],
  }));
  const shared = {
    repository: memoryRepository({ rows }),
    serializer: Pet,
    adapters: versionAdapters({ v1: { renamed: { title: "name" } } }),
    filters: ["name", "age", "tame", "seen", "tags"],
    search: ["name"],
    ordering: ["name", "age"],
    middleware: [middleware.idempotency({ store: middleware.memoryIdempotencyStore() })],
  };
  resource(api, "/pets", { ...shared, name: "pets", createByPut: true });
  resource(api, "/feed", { ...shared, name: "feed", only: ["list"], pagination: cursorPagination({ size: 5 }) });
  return { api, errors };
}
