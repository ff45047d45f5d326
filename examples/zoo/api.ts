import { createApi, HttpError } from "restline";
import { bearerAuth, secretsMatch, tokenAuth } from "restline/auth";
import { browsableRenderer } from "restline/browsable";
import { mcp } from "restline/mcp";
import { formatInUrl, idempotency } from "restline/middleware";
import { openApiHandler, responseReference } from "restline/openapi";
import { formParser, jsonParser, multipartParser, xmlParser } from "restline/parsers";
import { isSignedInOrReadOnly } from "restline/permissions";
import { csvRenderer, jsonRenderer, xmlRenderer } from "restline/renderers";
import { cursorPagination, pagePagination, resource, resourceIndex } from "restline/resource";
import { throttle } from "restline/throttle";
import { fromAccept, fromPath, versionAdapters, versioning } from "restline/versioning";
import type { Platform, Secrets } from "./platform.ts";
import { Animal, Login, Token, Zoo } from "./serializers.ts";

type User = { id: string };

export function createZoo<Env extends Secrets>(platform: Platform<Env>) {
  const tokens = tokenAuth<Env, User>({ store: platform.tokens, verify: ({ subject }) => ({ id: subject }) });
  const demoToken = bearerAuth<Env, User>({
    verify: async (token, { env }) => ((await secretsMatch(token, env.DEMO_TOKEN)) ? { id: "keeper" } : null),
  });

  const api = createApi<Env, User>({
    basePath: platform.basePath,
    versioning: versioning({ versions: ["v1", "v2"], default: "v2", from: [fromPath(), fromAccept()] }),
    parsers: [jsonParser(), formParser(), multipartParser(), xmlParser()],
    renderers: [
      jsonRenderer(),
      browsableRenderer({ title: "Zoo API", login: "login", logout: "logout", reference: responseReference() }),
      xmlRenderer(),
      csvRenderer(),
    ],
    authenticators: [tokens, demoToken],
    permissions: [isSignedInOrReadOnly()],
    throttles: [
      throttle({
        name: "calls",
        rate: ({ user }) => (user ? "600/min" : "120/min"),
        by: "token",
        store: platform.throttles,
      }),
    ],
    middleware: [formatInUrl()],
  });

  api.get("/", { description: "Zoos and their animals. Anyone reads, and a keeper writes." }, resourceIndex());
  api.get(
    "/openapi.json",
    { description: "This version as OpenAPI 3.1." },
    openApiHandler({ title: "Zoo API", info: { license: { name: "MIT", identifier: "MIT" } } }),
  );

  const fiveAMinute = throttle({ name: "ping", rate: "5/min", by: "ip", store: platform.throttles });
  api.get("/ping", { description: "Call it six times to see a 429.", throttles: [fiveAMinute] }, (ctx) => ({
    pong: true,
    version: ctx.version,
  }));

  api.post(
    "/login",
    {
      name: "login",
      description: "Trades the keeper's password for a token.",
      permissions: [],
      throttles: [throttle({ name: "login", rate: "10/min", by: "ip", store: platform.logins })],
      body: Login,
      response: Token,
      throws: { 401: "The username or password is wrong." },
    },
    async (ctx) => {
      const isRight = await secretsMatch(ctx.body.password, ctx.env.KEEPER_PASSWORD);
      if (isRight && ctx.body.username === "keeper") return tokens.issue(ctx, { subject: "keeper" });
      throw new HttpError(401, { code: "wrong_password", detail: "The username or password is wrong." });
    },
  );

  api.post("/logout", { name: "logout", description: "Revokes the token that it is sent with.", status: 204 }, (ctx) =>
    tokens.revoke(ctx, ctx.auth?.token ?? ""),
  );

  const safeToRetry = { middleware: [idempotency<Env, User>({ store: platform.retries })] };

  const zoos = resource(api, "/zoos", {
    name: "zoos",
    repository: platform.zoos,
    serializer: Zoo,
    adapters: versionAdapters({ v1: { renamed: { city: "location" } } }),
    pagination: pagePagination({ size: 10 }),
    filters: ["location"],
    search: ["name", "location"],
    ordering: ["name", "location"],
    actions: { list: { description: "Every zoo, ten to a page." }, create: safeToRetry },
    // The SQL tables cascade by themselves, but IndexedDB has no foreign keys.
    afterDelete: ({ id }, { env }) => platform.animals.delete({ field: "zooId", op: "eq", value: id }, env),
  });

  const animals = resource(api, "/zoos/:zoo/animals", {
    name: "animals",
    parent: { resource: zoos, field: "zooId" },
    repository: platform.animals,
    serializer: Animal,
    pagination: cursorPagination(),
    filters: ["species", "diet", "age"],
    search: ["name", "species"],
    ordering: ["name", "age"],
    actions: { list: { description: "The animals of one zoo." }, create: safeToRetry },
  });

  mcp(api, "/mcp", {
    name: "zoo",
    instructions: "Zoos and their animals. Anyone reads, and a keeper's token is needed to write.",
    tools: [zoos, animals],
  });

  return { api, routes: { zoos, animals } };
}
