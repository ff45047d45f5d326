import { env } from "cloudflare:workers";
import { jsonRenderer, xmlRenderer } from "restline/renderers";
import { resource } from "restline/resource";
import { describe, expect, test } from "vitest";
import { openApi, stores, Zoo } from "./zoo.ts";

const twenty = (send) => Promise.all(Array.from({ length: 20 }, (_, at) => send(at)));
const statuses = (answers) => answers.map(({ status }) => status).sort();

async function setUp(store, options) {
  const tools = openApi({ renderers: [jsonRenderer(), xmlRenderer()] });
  const { zoos } = await stores[store]();
  resource(tools.api, "/zoos", { name: "zoos", repository: zoos, serializer: Zoo, ...options });
  const etag = (await tools.send("POST", "/zoos", { name: "a", age: 0, tags: ["x"] })).headers.get("etag");
  return { ...tools, zoos, etag };
}

describe.for(
  Object.keys(stores).flatMap((store) => [
    [store, undefined],
    [store, "revision"],
  ]),
)("on %s with the version field %s", ([store, revisionField]) => {
  test("a tag gives a 304 until the item changes, and only for its own format", async () => {
    const { send, etag } = await setUp(store, { revisionField });
    const get = (tag, accept = "*/*") => send("GET", "/zoos/1", undefined, { "if-none-match": tag, accept });
    const fresh = await get(`"other", W/${etag}`);
    expect([fresh.status, fresh.body, fresh.headers.get("etag")]).toEqual([304, "", etag]);
    const xml = await get(etag, "application/xml");
    expect(xml.status).toBe(200);
    const changed = await send("PATCH", "/zoos/1", { age: 1 }, { "if-match": xml.headers.get("etag") });
    expect(statuses([changed, await get(etag), await get(changed.headers.get("etag"))])).toEqual([200, 200, 304]);
  });

  test("a stale tag is a 412, weak or not, and a missing one a 428 where it is required", async () => {
    const { send, etag } = await setUp(store, { revisionField, requireIfMatch: true });
    const current = (await send("PUT", "/zoos/1", { name: "b" }, { "if-match": "*" })).headers.get("etag");
    for (const method of ["PUT", "PATCH", "DELETE"]) {
      const write = (headers) => send(method, "/zoos/1", { name: "c" }, headers);
      const answers = [await write({ "if-match": etag }), await write({ "if-match": `W/${etag}` }), await write({})];
      expect(answers.map(({ status }) => status)).toEqual([412, 412, 428]);
    }
    expect((await send("DELETE", "/zoos/1", undefined, { "if-match": `${etag}, W/${current}` })).status).toBe(204);
  });

  test("of 20 concurrent updates with one tag, exactly one wins", async () => {
    const { send, etag } = await setUp(store, { revisionField });
    const answers = await twenty((at) =>
      send(at % 2 ? "PUT" : "PATCH", "/zoos/1", { name: `n${at}` }, { "if-match": etag }),
    );
    expect(statuses(answers)).toEqual([200, ...Array(19).fill(412)]);
    expect((await send("GET", "/zoos/1")).body).toEqual(answers.find(({ status }) => status === 200).body);
  });

  test("of 20 concurrent updates with no tag, none is lost", async () => {
    const beforeSave = (values, _ctx, current) => (current ? { age: current.age + 1 } : values);
    const { send } = await setUp(store, { revisionField, beforeSave });
    expect(statuses(await twenty(() => send("PATCH", "/zoos/1", {})))).toEqual(Array(20).fill(200));
    expect((await send("GET", "/zoos/1")).body.age).toBe(20);
  });
});

test("a tag tells nothing of a hidden field, and follows it only through a version field", async () => {
  for (const revisionField of [undefined, "revision"]) {
    const { send, etag } = await setUp("memory", { revisionField });
    expect((await send("PATCH", "/zoos/1", { pin: "1" })).headers.get("etag") === etag).toBe(!revisionField);
  }
});

test("a row whose JSON another program wrote can still be changed", async () => {
  const { send } = await setUp("D1");
  await env.DB.exec(`UPDATE zoos SET tags = 'null', address = '{ "street" : "\\u00e5", "floor": 1.0 }'`);
  expect((await send("PATCH", "/zoos/1", { age: 1 })).body).toMatchObject({ age: 1, address: { street: "å" } });
});
