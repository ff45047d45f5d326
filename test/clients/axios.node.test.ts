import axios from "axios";
import qs from "qs";
import { createApi } from "restline";
import { formParser, multipartParser } from "restline/parsers";
import { file, integer, list, nested, serializer, string } from "restline/serializer";
import { afterAll, expect, test } from "vitest";
import { serve } from "../support/serve.ts";

const Line = serializer({ sku: string(), count: integer() });
const Order = serializer({
  tags: list(string()),
  lines: list(nested(Line)),
  first: nested(Line),
  files: list(file(), { default: [] }),
});
const api = createApi({ parsers: [formParser(), multipartParser()] });
api.post("/", { body: Order }, ({ body }) => ({ ...body, files: body.files.length }));
const server = await serve((request) => api.fetch(request));
afterAll(server.stop);

const client = axios.create({ baseURL: server.url, proxy: false });
const order = {
  tags: ["a", "b"],
  lines: [
    { sku: "x", count: 1 },
    { sku: "y", count: 2 },
  ],
  first: { sku: "x", count: 1 },
};

test("axios's multipart form carries lists, objects and files", async () => {
  const files = ["one", "two"].map((name) => new File([name], name));
  expect((await client.postForm("/", { ...order, files }, { env: { FormData } })).data).toEqual({ ...order, files: 2 });
});

test.for(["indices", "brackets", "repeat"])("a form that qs writes with %s is read", async (arrayFormat) => {
  expect((await client.post("/", qs.stringify(order, { arrayFormat }))).data).toEqual({ ...order, files: 0 });
});
