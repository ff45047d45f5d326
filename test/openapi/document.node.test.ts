import { Validator } from "@seriousme/openapi-schema-validator";
import { toStandardJsonSchema } from "@valibot/to-json-schema";
import { scope, type } from "arktype";
import { createApi } from "restline";
import { apiKeyAuth, basicAuth, bearerAuth } from "restline/auth";
import { openApiDocument } from "restline/openapi";
import { formParser, jsonParser, multipartParser } from "restline/parsers";
import { isSignedInOrReadOnly } from "restline/permissions";
import { csvRenderer, jsonRenderer, xmlRenderer } from "restline/renderers";
import { fromAccept, fromHeader, fromPath, fromQuery, versionAdapters, versioning } from "restline/versioning";
import * as v from "valibot";
import { describe, expect, it } from "vitest";
import * as z from "zod";

const handler = () => {};
const verify = () => null;
const Book = z.object({ title: z.string() });
const validator = new Validator();

/** Every document in this file passes the validator, which also follows each reference. */
async function documentOf(api, options) {
  const document = openApiDocument(api, { title: "Books", ...options });
  expect(await validator.validate(structuredClone(document))).toEqual({ valid: true });
  return document;
}

async function operationOf(method, options, apiOptions, path = "/x") {
  const api = createApi(apiOptions);
  api.on(method, path, options, handler);
  const { paths, components } = await documentOf(api);
  return { ...Object.values(paths)[0][method.toLowerCase()], components };
}

const schemaIn = ({ content }) => Object.values(content)[0].schema;
const follow = ({ $ref }, { schemas }) => schemas[$ref.split("/").at(-1)];

describe("schemas", () => {
  it.each([
    ["Zod", z.object({ title: z.string(), pages: z.number().optional() })],
    ["Valibot", toStandardJsonSchema(v.object({ title: v.string(), pages: v.optional(v.number()) }))],
    ["ArkType", type({ title: "string", "pages?": "number" })],
  ])("of %s describe the query, the body and the response", async (_, schema) => {
    const { parameters, requestBody, responses } = await operationOf("PUT", {
      query: schema,
      body: schema,
      response: schema,
    });
    const described = { properties: { title: { type: "string" }, pages: { type: "number" } }, required: ["title"] };
    expect(schemaIn(requestBody)).toMatchObject(described);
    expect(schemaIn(responses[200])).toMatchObject(described);
    expect(parameters).toHaveLength(2);
    expect(parameters).toContainEqual({ name: "title", in: "query", required: true, schema: { type: "string" } });
    expect(parameters).toContainEqual({ name: "pages", in: "query", required: false, schema: { type: "number" } });
  });

  const ZodTree = z.object({ kids: z.lazy(() => z.array(ZodTree)) });
  const ValibotTree = v.object({ kids: v.array(v.lazy(() => ValibotTree)) });
  it.each([
    ["Zod", ZodTree],
    ["Valibot", toStandardJsonSchema(ValibotTree)],
    ["ArkType", scope({ tree: { kids: "tree[]" } }).export().tree],
  ])("of %s may hold themselves", async (_, response) => {
    const { responses, components } = await operationOf("GET", { response });
    const top = schemaIn(responses[200]);
    const kid = (top.$ref ? follow(top, components) : top).properties.kids.items;
    expect(follow(kid, components).properties.kids.items).toEqual(kid);
  });

  const broken = { "~standard": { validate: (value) => ({ value }), jsonSchema: { input: expect.unreachable } } };
  it.each([
    ["has no description", v.object({ title: v.string() })],
    ["throws", broken],
  ])("allow anything where one %s", async (_, schema) => {
    const options = { params: schema, query: schema, body: schema, response: schema };
    const { parameters, requestBody, responses } = await operationOf("PUT", options, {}, "/:id");
    expect([schemaIn(requestBody), schemaIn(responses[200])]).toEqual([{}, {}]);
    expect(parameters).toEqual([{ name: "id", in: "path", required: true, schema: { type: "string" } }]);
  });

  it("keep the fields beside one that JSON Schema cannot express", async () => {
    const { responses } = await operationOf("GET", { response: Book.extend({ at: z.date() }) });
    expect(schemaIn(responses[200]).properties.title).toEqual({ type: "string" });
  });

  it("share a component when they are the same, and get one each when only their names are", async () => {
    const api = createApi();
    const named = (shape) => z.object(shape).meta({ title: "A book" });
    api.get("/a", { response: named({ title: z.string() }) }, handler);
    api.get("/b", { response: z.array(named({ title: z.string() })) }, handler);
    api.get("/c", { response: named({ isbn: z.string() }) }, handler);
    const { paths, components } = await documentOf(api);
    const [a, b, c] = Object.values(paths).map(({ get }) => schemaIn(get.responses[200]));
    expect(b.items).toEqual(a);
    expect([a, c].map((ref) => follow(ref, components).required)).toEqual([["title"], ["isbn"]]);
  });

  it("are told apart by what they refer to", async () => {
    const api = createApi();
    const shelf = (id) => z.object({ book: z.object({ id }).meta({ id: "Book" }) }).meta({ id: "Shelf" });
    api.get("/a", { response: shelf(z.string()) }, handler);
    api.get("/b", { response: shelf(z.number()) }, handler);
    const { paths, components } = await documentOf(api);
    const bookOf = ({ get }) => follow(follow(schemaIn(get.responses[200]), components).properties.book, components);
    expect(Object.values(paths).map((path) => bookOf(path).properties.id.type)).toEqual(["string", "number"]);
  });

  it("leave alone the fields and data that look like keywords", async () => {
    const body = z.object({ $defs: z.string(), $id: z.object({ $id: z.string() }).default({ $id: "a" }) });
    const { properties } = schemaIn((await operationOf("PUT", { body })).requestBody);
    expect(properties).toMatchObject({ $defs: { type: "string" }, $id: { default: { $id: "a" } } });
  });

  it("require of a union's query only what each alternative does", async () => {
    const query = z.union([Book.extend({ isbn: z.string() }), Book]);
    const { parameters } = await operationOf("GET", { query });
    expect(parameters.map(({ name, required }) => `${name} ${required}`)).toEqual(["title true", "isbn false"]);
  });
});

describe("paths", () => {
  it("hold what a route says of itself", async () => {
    const info = { summary: "Add", description: "Adds a book.", tags: ["Books"], deprecated: true };
    const operation = await operationOf("POST", { ...info, name: "add", status: 201, response: Book });
    expect(operation).toMatchObject({ ...info, operationId: "add", responses: { 201: { headers: { Location: {} } } } });
  });

  it("leave out hidden routes, mounts and methods that OpenAPI has no place for", async () => {
    const api = createApi({ basePath: "/api" });
    api.group("/admin", { hidden: true }).get("/", handler);
    api.mount("/rpc", handler);
    api.on("PURGE", "/cache", handler);
    api.get("/files/*path", handler);
    expect(Object.keys((await documentOf(api)).paths)).toEqual(["/api/files/{path}"]);
  });

  it("are one entry when only the names of their parameters differ", async () => {
    const api = createApi();
    api.get("/books/:id", handler);
    api.delete("/books/:slug", { params: z.object({ slug: z.string().max(9) }) }, handler);
    const { paths } = await documentOf(api);
    expect(Object.keys(paths)).toEqual(["/books/{id}"]);
    expect(paths["/books/{id}"].delete.parameters).toMatchObject([{ name: "id", schema: { maxLength: 9 } }]);
  });

  it("give every operation its own id", async () => {
    const api = createApi();
    for (const path of ["/", "/a-b/:id", "/a/b/:id"]) api.get(path, handler);
    const ids = Object.values((await documentOf(api)).paths).map(({ get }) => get.operationId);
    expect(ids).toEqual(["getRoot", "getABById", "getABById2"]);
  });

  it("have a body for each parser and a response for each renderer", async () => {
    const policies = {
      parsers: [jsonParser(), formParser()],
      renderers: [jsonRenderer(), xmlRenderer(), csvRenderer()],
    };
    const { requestBody, responses } = await operationOf("PUT", { body: Book, response: Book }, policies);
    expect(Object.keys(requestBody.content)).toEqual(["application/json", "application/x-www-form-urlencoded"]);
    expect(responses[200].content).toMatchObject({
      "application/json": { schema: { type: "object" } },
      "application/xml": { schema: { type: "object" } },
      "text/csv": { schema: { type: "string" } },
    });
  });

  it("offer only the parsers that can carry a required file", async () => {
    const options = { body: z.object({ photo: z.file() }), parsers: [jsonParser(), multipartParser()] };
    expect(Object.keys((await operationOf("POST", options)).requestBody.content)).toEqual(["multipart/form-data"]);
  });

  it("ask for If-Match where a precondition can fail, and require it where it must be there", async () => {
    const ifMatchOf = async (throws) => (await operationOf("DELETE", { throws })).parameters;
    expect(await ifMatchOf({ 412: "Changed." })).toMatchObject([{ name: "If-Match", required: false }]);
    expect(await ifMatchOf({ 412: "Changed.", 428: "Missing." })).toMatchObject([{ name: "If-Match", required: true }]);
  });

  it("claim no one status for a write that declares none", async () => {
    expect((await operationOf("POST", { response: Book })).responses).toHaveProperty("2XX.content");
    expect((await operationOf("DELETE", { status: 204 })).responses[204]).toEqual({ description: "Success." });
  });
});

describe("errors", () => {
  it.each([
    ["nothing", {}, []],
    ["a query", { query: Book }, [400]],
    ["a body", { body: Book }, [400, 413, 415, 422]],
    ["a challenge", { authenticators: [bearerAuth({ verify })], permissions: [] }, [401]],
    ["no challenge", { authenticators: [apiKeyAuth({ verify })] }, [403]],
    ["a throttle", { throttles: [{ name: "burst", check: handler }] }, [429]],
    ["a handler that throws", { throws: { 409: "It is lent out." } }, [409]],
  ])("follow from a route with %s", async (_, options, statuses) => {
    const { responses } = await operationOf("DELETE", { ...options, renderers: [], status: 204 });
    expect(Object.keys(responses)).toEqual(["204", ...statuses.map(String), "default"]);
    expect(responses.default.content).toEqual({
      "application/problem+json": { schema: { $ref: "#/components/schemas/Problem" } },
    });
  });

  it("and parameters come from middleware too", async () => {
    const parameters = [{ name: "Tenant", in: "header", schema: { type: "string" } }];
    const tenant = Object.assign((_, next) => next(), { parameters, throws: { 400: "No tenant." } });
    const operation = await operationOf("GET", { query: z.object({}), middleware: [tenant, tenant] });
    expect(operation.parameters).toEqual(parameters);
    expect(operation.responses[400].description).toBe("A parameter is invalid. No tenant.");
  });

  it("of middleware stay off the methods that it passes over", async () => {
    const middleware = [Object.assign((_, next) => next(), { throws: { 409: "Busy." }, methods: ["POST"] })];
    expect((await operationOf("POST", { middleware })).responses).toHaveProperty("409");
    expect((await operationOf("GET", { middleware })).responses).not.toHaveProperty("409");
  });

  it("and results are shown inside their envelopes", async () => {
    const envelopes = {
      successEnvelope: (data) => ({ code: 0, data }),
      errorEnvelope: ({ detail }) => ({ error: detail }),
    };
    const { responses } = await operationOf("GET", { response: Book }, envelopes);
    expect(schemaIn(responses[200]).properties).toMatchObject({
      code: { type: "number" },
      data: { required: ["title"] },
    });
    expect(responses[406].content["application/json"].schema.properties).toEqual({ error: { type: "string" } });
  });

  it("in an envelope that needs a real request do not break the document", async () => {
    const successEnvelope = (data, ctx) => ({ data, by: ctx.user.name });
    expect(schemaIn((await operationOf("GET", { response: Book }, { successEnvelope })).responses[200])).toEqual({});
  });
});

describe("security", () => {
  const authenticators = [bearerAuth({ verify }), basicAuth({ verify }), apiKeyAuth({ verify })];

  it("offers each authenticator as an alternative", async () => {
    const { security, components } = await operationOf("GET", {}, { authenticators });
    expect(security).toEqual([{ bearer: [] }, { basic: [] }, { "X-API-Key": [] }]);
    expect(components.securitySchemes["X-API-Key"]).toEqual({ type: "apiKey", in: "header", name: "X-API-Key" });
  });

  it.each([
    ["a public write", "POST", [], [{ bearer: [] }, {}]],
    ["an open read", "GET", [isSignedInOrReadOnly()], [{ bearer: [] }, {}]],
    ["a guarded write", "POST", [isSignedInOrReadOnly()], [{ bearer: [] }]],
    ["a scope", "GET", [{ scopes: ["books:read"] }], [{ bearer: ["books:read"] }]],
  ])("says what %s needs", async (_, method, permissions, expected) => {
    const { security } = await operationOf(method, { permissions }, { authenticators: authenticators.slice(0, 1) });
    expect(security).toEqual(expected);
  });
});

describe("versions", () => {
  function versioned(source) {
    const deprecated = { v1: { since: "2026-01-01" } };
    const api = createApi({
      versioning: versioning({ versions: ["v1", "v2"], default: "v2", from: [source], deprecated }),
    });
    api.get("/book", { response: Book, adapters: versionAdapters({ v1: { renamed: { name: "title" } } }) }, handler);
    api.get("/new", { versions: ["v2"] }, handler);
    api.get("/health", { versioning: false }, handler);
    return api;
  }

  it("each have their own routes, fields and deprecation", async () => {
    const api = versioned(fromPath());
    const [old, current] = [await documentOf(api, { version: "v1" }), await documentOf(api)];
    expect([old.info.version, ...Object.keys(old.paths)]).toEqual(["v1", "/v1/book", "/health"]);
    expect([current.info.version, ...Object.keys(current.paths)]).toEqual(["v2", "/v2/book", "/v2/new", "/health"]);
    const [before, now] = [old.paths["/v1/book"].get, current.paths["/v2/book"].get];
    expect([before, now].map(({ responses }) => schemaIn(responses[200]).required)).toEqual([["name"], ["title"]]);
    expect([before.deprecated, now.deprecated, old.paths["/health"].get.deprecated]).toEqual([
      true,
      undefined,
      undefined,
    ]);
    expect(before.responses).toHaveProperty("410");
  });

  it.each([
    [fromHeader(), { parameters: [{ name: "API-Version", in: "header", required: true, schema: { enum: ["v1"] } }] }],
    [fromQuery(), { parameters: [{ name: "version", in: "query", required: true, schema: { enum: ["v1"] } }] }],
    [fromAccept(), { responses: { 200: { content: { "application/json; version=v1": {} } } } }],
  ])("say how to ask for them in $0.name", async (source, expected) => {
    expect((await documentOf(versioned(source), { version: "v1" })).paths["/book"].get).toMatchObject(expected);
  });

  it("that do not exist are refused by name", () => {
    expect(() => openApiDocument(versioned(fromPath()), { title: "Books", version: "v3" })).toThrow("one of: v1, v2");
  });
});
