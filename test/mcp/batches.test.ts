// The revision 2025-03-26 names itself in no header, and has batches.
import { createApi } from "restline";
import { bearerAuth } from "restline/auth";
import { mcp } from "restline/mcp";
import { throttle } from "restline/throttle";
import { expect, test } from "vitest";
import { read } from "../support/call.ts";

const message = (id, method, params?) => ({ jsonrpc: "2.0", id, method, params });
const add = (id, given = {}) => message(id, "tools/call", { name: "add", arguments: given });
const NOTICE = message(undefined, "notifications/initialized");

function counter(policies = {}) {
  const api = createApi(policies);
  let count = 0;
  mcp(api, "/mcp", {
    name: "test",
    tools: [api.post("/add", { name: "add", permissions: [] }, () => ({ count: ++count }))],
  });
  return { send: (json, headers?) => read(api, "/mcp", { json, headers }), count: () => count };
}

const closed = {
  authenticators: [bearerAuth({ verify: () => null })],
  permissions: [{ allows: ({ user }) => !!user }],
};

test.each([{}, { "mcp-protocol-version": "2025-03-26" }])(
  "a batch is run in order, with the headers %o",
  async (headers) => {
    const { status, body } = await counter().send([add("a"), NOTICE, 7, message("b", "ping"), add("c")], headers);
    expect(status).toBe(200);
    expect(body).toMatchObject([
      { id: "a", result: { structuredContent: { count: 1 } } },
      { error: { code: -32600 } },
      { id: "b", result: {} },
      { id: "c", result: { structuredContent: { count: 2 } } },
    ]);
  },
);

test("a batch of notifications is accepted with no body", async () => {
  expect(await counter().send([NOTICE, NOTICE])).toMatchObject({ status: 202, body: "" });
});

test.each([
  ["that is empty", [], {}],
  ["of over ten", Array.from({ length: 11 }, (_, id) => add(id)), {}],
  ["with initialize", [add(1), message(2, "initialize")], {}],
  ["in a later revision", [add(1)], { "mcp-protocol-version": "2025-06-18" }],
])("a batch %s is refused, and nothing runs", async (_, batch, headers) => {
  const { send, count } = counter();
  const { status, body } = await send(batch, headers);
  expect([status, body.error.code, count()]).toEqual([400, -32600, 0]);
});

test("each call in a batch is charged", async () => {
  const { send, count } = counter({ throttles: [throttle({ name: "all", rate: "2/min", by: () => "anyone" })] });
  const { body } = await send([add(1), add(2), add(3)]);
  expect([body.map(({ result }) => result.isError), count()]).toEqual([[undefined, undefined, true], 2]);
});

test("a call that is open lets nothing else of its batch past the api's guards, and keeps its result", async () => {
  const { body } = await counter(closed).send([add(1), message(2, "tools/list"), add(3, { stray: 1 })]);
  expect(body[0].result.structuredContent).toEqual({ count: 1 });
  expect(body.slice(1).map(({ id, result, error }) => [id, result, error.data.status])).toEqual([
    [2, undefined, 401],
    [3, undefined, 401],
  ]);
});

test("a refusal before any tool has run is the batch's status", async () => {
  const { send, count } = counter(closed);
  expect([(await send([message(1, "tools/list"), add(2)])).status, (await send([])).status, count()]).toEqual([
    401, 401, 0,
  ]);
});
