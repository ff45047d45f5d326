import { env } from "cloudflare:workers";
import { createApi } from "restline";
import { bearerAuth } from "restline/auth";
import { idempotency, sqlIdempotencyStore } from "restline/middleware";
import { isOwner } from "restline/permissions";
import { integer, serializer } from "restline/serializer";
import { expect, test } from "vitest";
import { read } from "../support/call.ts";
import fixture from "./idempotency-v1.json";
import withRights from "./idempotency-v1-rights.json";

test("idempotency records of format 1 still answer a retry", async () => {
  await env.DB.exec(fixture.sql.join("\n"));
  const api = createApi({ authenticators: [bearerAuth({ verify: (id) => ({ id }) })] });
  api.post("/orders", { middleware: [idempotency({ store: sqlIdempotencyStore(env.DB) })] }, () => "ran again");
  const retry = (key) =>
    read(api, "/orders", { json: { item: 1 }, headers: { authorization: "Bearer ann", "idempotency-key": key } });
  const { status, headers, body } = await retry("done");
  expect([status, headers.get("location"), body]).toEqual([201, "/orders/1", { id: 1 }]);
  expect((await retry("running")).body.code).toBe("idempotency_key_in_use");
  expect((await retry("streamed")).body.code).toBe("idempotency_response_not_kept");
});

test.for([
  [fixture, "owner", "maker", 201],
  [withRights, "owner", "owner", 201],
  [withRights, "maker", "owner", 409],
  [withRights, "owner", "maker", 409],
])("the rights that a record of format 1 holds are asked again: case %#", async ([{ sql }, ofRow, ofField, status]) => {
  await env.DB.exec(["DROP TABLE IF EXISTS restline_idempotency_v1", ...sql].join("\n"));
  const api = createApi({ authenticators: [bearerAuth({ verify: (id) => ({ id }) })] });
  const options = {
    middleware: [idempotency({ store: sqlIdempotencyStore(env.DB) })],
    permissions: [isOwner(ofRow), { allowsObject: () => true }],
    response: serializer({ id: integer({ permissions: [isOwner(ofField)] }) }),
  };
  api.post("/orders", options, () => expect.unreachable());
  const headers = { authorization: "Bearer ann", "idempotency-key": "done" };
  expect((await read(api, "/orders", { json: { item: 1 }, headers })).status).toBe(status);
});
