import { createApi } from "restline";
import { cookieAuth } from "restline/auth";
import { createClient } from "restline/client";
import { isSignedInOrReadOnly } from "restline/permissions";
import { testClient } from "restline/testing";
import { expect, test } from "vitest";
import { z } from "zod";

const api = createApi({
  authenticators: [cookieAuth({ name: "id", verify: () => ({ id: 1 }) })],
  permissions: [isSignedInOrReadOnly()],
});
const body = z.object({ title: z.string() });
api.query("/books", { body }, (ctx) => ctx.body);
api.query("/bare", () => "found");
api.post("/books/search", { body, readOnly: true }, (ctx) => ctx.body);
api.on("QUERY", "/jobs", () => "run");
api.post("/books", () => "made");

test.each([
  ["QUERY", "/books", 200],
  ["QUERY", "/bare", 200],
  ["POST", "/books/search", 200],
  ["QUERY", "/jobs", 403],
  ["POST", "/books", 403],
])("%s %s is a %i, for an anonymous caller and with a cookie from another site", async (method, path, status) => {
  for (const headers of [{}, { cookie: "id=1", "sec-fetch-site": "cross-site" }]) {
    expect((await testClient(api).fetch(path, { method, headers, body: { title: "Emma" } })).status).toBe(status);
  }
});

test("both clients send a QUERY", async () => {
  const client = createClient({ baseUrl: "https://api.test", fetch: api.fetch });
  expect(await client.query("/books", { body: { title: "Emma" } })).toEqual({ title: "Emma" });
  expect((await testClient(api).query("/books", { body: {} })).status).toBe(422);
});
