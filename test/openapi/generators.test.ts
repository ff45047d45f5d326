import { createApi, reply } from "restline";
import { bearerAuth } from "restline/auth";
import { openApiDocument } from "restline/openapi";
import { jsonParser, multipartParser } from "restline/parsers";
import { memoryRepository, resource } from "restline/resource";
import { file, integer, nested, serializer, string } from "restline/serializer";
import { expect, test } from "vitest";
import { z } from "zod";

const handler = () => undefined;

function documentOf(declare, options?) {
  const api = createApi(options);
  declare(api);
  return openApiDocument(api, { title: "Test" });
}

const operationOf = (options, apiOptions?) =>
  documentOf((api) => api.post("/", { status: 200, ...options }, handler), apiOptions).paths["/"].post;

test("a resource's path has the type of its items, and its extra actions have ids of their own", () => {
  const extra = (on) => ({
    edit: on.item("PUT", "", {}, handler),
    like: on.item("POST", "/favorite", {}, handler),
    unlike: on.item("DELETE", "/favorite", {}, handler),
  });
  const options = {
    name: "posts",
    repository: memoryRepository(),
    serializer: serializer({ id: integer() }),
    only: [],
    extra,
  };
  const operations = Object.values(documentOf((api) => resource(api, "/posts", options)).paths).flatMap(Object.values);
  expect(operations.map(({ operationId }) => operationId)).toEqual(["posts.edit", "posts.favorite", "posts.unlike"]);
  expect(operations[0].parameters[0].schema).toEqual({ type: "integer" });
});

test("another word than Bearer is a key in Authorization, and an open route says that it is open", () => {
  const authenticators = [bearerAuth({ scheme: "Token", verify: () => null })];
  const { components, paths, servers } = documentOf(
    (api) => api.get("/", { authenticators: [] }, handler) && api.post("/", handler),
    { authenticators },
  );
  expect(components.securitySchemes.token).toMatchObject({ type: "apiKey", in: "header", name: "Authorization" });
  expect([paths["/"].get.security, servers]).toEqual([[], [{ url: "/" }]]);
});

test("an object is one component, however a field holds it", () => {
  const Customer = serializer({ name: string() }, { title: "Customer" });
  const response = serializer({
    a: nested(Customer),
    b: nested(Customer, { readOnly: true }),
    c: nested(Customer, { nullable: true, description: "Maybe." }),
  });
  expect(Object.keys(documentOf((api) => api.get("/", { response }, handler)).components.schemas).sort()).toEqual([
    "Customer",
    "Problem",
  ]);
});

test("files, dates, raw responses and envelopes are described as they are sent", () => {
  const body = serializer({ name: string(), photo: file({ optional: true }) });
  const errorEnvelope = ({ detail }) => reply({ errors: [detail] }, { status: 422 });
  const { requestBody, responses } = operationOf({
    body,
    parsers: [jsonParser(), multipartParser()],
    response: z.date(),
    errorEnvelope,
  });
  expect(Object.values(requestBody.content).map(({ schema }) => Object.keys(schema.properties))).toEqual([
    ["name"],
    ["name", "photo"],
  ]);
  expect(responses[200].content["application/json"].schema).toEqual({ type: "string", format: "date-time" });
  expect(responses[422].content["application/json"].schema.properties).toEqual({
    errors: { type: "array", items: { type: "string" } },
  });
  expect(Object.keys(operationOf({ renderers: [] }).responses[200].content)).toEqual(["*/*"]);
  expect(operationOf({ body: z.string().optional() }).requestBody.required).toBe(false);
});

test("a route gives examples, a body for each status, headers and extensions", () => {
  const openapi = { examples: { body: { short: "a" }, response: { short: "b" } }, "x-internal": true };
  const operation = operationOf({
    body: z.string(),
    response: z.string(),
    responses: { 202: z.int() },
    headers: z.object({ tenant: z.string() }),
    openapi,
  });
  const json = ({ content }) => content["application/json"];
  expect([json(operation.requestBody).examples, json(operation.responses[200]).examples]).toEqual([
    { short: { value: "a" } },
    { short: { value: "b" } },
  ]);
  expect(json(operation.responses[202]).schema.type).toBe("integer");
  expect(operation).toMatchObject({
    "x-internal": true,
    parameters: [{ name: "tenant", in: "header", required: true }],
  });
});
