import assert from "node:assert/strict";
import { test } from "node:test";
import { testClient } from "restline/testing";
import { memoryStore } from "restline/throttle";
import { createApp } from "../src/api.ts";
import { openDatabase } from "../src/database.ts";

const API_TOKEN = "test-token";
const headers = { authorization: `Bearer ${API_TOKEN}` };

/** A client of a new app, with empty tables. */
function newClient() {
  return testClient(createApp(memoryStore()), { env: { DB: openDatabase(":memory:"), API_TOKEN } });
}

test("the token adds a note, and anyone reads it", async () => {
  const anyone = newClient();
  const added = await anyone.post("/v1/notes", { headers, body: { text: "Feed the otters" } });
  assert.equal(added.status, 201);

  const list = await anyone.get("/v1/notes");
  assert.deepEqual(list.body.results, [{ id: 1, text: "Feed the otters", done: false }]);
});

test("nobody writes without the token", async () => {
  const anyone = newClient();
  assert.equal((await anyone.post("/v1/notes", { body: { text: "Hello" } })).status, 401);
  assert.deepEqual((await anyone.get("/v1/notes")).body.results, []);
});

test("a note needs a text", async () => {
  const owner = newClient().as({ id: "owner" });
  const { status, body } = await owner.post("/v1/notes", { body: { done: true } });
  assert.equal(status, 422);
  assert.equal(body.errors[0].pointer, "/text");
});
