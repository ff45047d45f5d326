import { createApi } from "restline";
import { mcp } from "restline/mcp";
import { expect, test } from "vitest";
import { z } from "zod";
import { run } from "./rpc.ts";

test.each([
  ['{"id":9007199254740993}', '{"id":9007199254740993}'],
  ["[9007199254740993]", '{"result":[9007199254740993]}'],
])("the text of the result %s keeps every digit", async (json, text) => {
  const api = createApi();
  const headers = { "content-type": "application/json" };
  const relay = api.get("/relay", { name: "relay" }, () => new Response(json, { headers }));
  mcp(api, "/mcp", { name: "test", tools: [relay] });
  expect((await run(api, "relay", {})).content).toEqual([{ type: "text", text }]);
});

test("a GET with a body, which no call could send, is refused at start-up", () => {
  const api = createApi();
  const find = api.get("/find", { name: "find", body: z.object({}) }, () => []);
  expect(() => mcp(api, "/mcp", { name: "test", tools: [find] })).toThrow("query() or post()");
});
