import { env } from "cloudflare:workers";
import { testClient } from "restline/testing";
import { afterEach, expect, test } from "vitest";
import api from "../src/worker.ts";

const anyone = testClient(api, { env });
const headers = { authorization: `Bearer ${env.API_TOKEN}` };

// The throttle writes to KV after the response.
afterEach(() => anyone.settled());

test("the token adds a note, and anyone reads it", async () => {
  const added = await anyone.post("/v1/notes", { headers, body: { text: "Feed the otters" } });
  expect(added.status).toBe(201);

  const list = await anyone.get("/v1/notes");
  expect(list.body.results).toEqual([{ id: 1, text: "Feed the otters", done: false }]);
});

test("nobody writes without the token", async () => {
  expect((await anyone.post("/v1/notes", { body: { text: "Hello" } })).status).toBe(401);
  expect((await anyone.get("/v1/notes")).body.results).toEqual([]);
});

test("a note needs a text", async () => {
  const { status, body } = await anyone.as({ id: "owner" }).post("/v1/notes", { body: { done: true } });
  expect(status).toBe(422);
  expect(body.errors).toMatchObject([{ pointer: "/text" }]);
});
