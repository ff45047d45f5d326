import { createHmac } from "node:crypto";
import { createApi } from "restline";
import { signWebhook, webhookAuth } from "restline/auth";
import { formParser, jsonParser } from "restline/parsers";
import { Webhook } from "standardwebhooks";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { read } from "../support/call.ts";

const secret = `whsec_${btoa("the key of today, 32 bytes long.")}`;
const older = `whsec_${btoa("the key of last year, as long...")}`;
const body = '{ "type": "paid",\n  "by": "Zoë" }';
const now = () => Math.floor(Date.now() / 1000);

function receiver(options, more = {}) {
  const api = createApi({ parsers: [jsonParser(), formParser()], ...more });
  const route = { authenticators: [webhookAuth(options)], body: z.object({ type: z.string() }) };
  api.post("/hook", route, (ctx) => ({ user: ctx.user, type: ctx.body.type }));
  return (headers, sent = body, env = undefined) =>
    read(api, "/hook", { body: sent, headers: { "content-type": "application/json", ...headers }, env });
}

const theirs = (key = secret, at = now(), text = body) => ({
  "webhook-id": "msg_1",
  "webhook-timestamp": `${at}`,
  "webhook-signature": new Webhook(key).sign("msg_1", new Date(at * 1000), text),
});

describe("Standard Webhooks", () => {
  const send = receiver({ secret });

  test("what the makers' library signs is taken, and then validated", async () => {
    expect((await send(theirs())).body).toEqual({ user: { id: "webhook:standard", messageId: "msg_1" }, type: "paid" });
    expect((await send(theirs(secret, now(), "{}"), "{}")).status).toBe(422);
  });

  test("the makers' library takes what is signed, as text or bytes, under each secret", async () => {
    for (const sent of [body, new TextEncoder().encode(body)]) {
      const headers = await signWebhook({ secret: [secret, older], id: "msg_2", body: sent });
      for (const key of [secret, older]) expect(new Webhook(key).verify(body, headers)).toEqual(JSON.parse(body));
      expect(() => new Webhook(secret).verify(`${body} `, headers)).toThrow();
    }
  });

  test.each([
    ["another secret", () => theirs(older), "does not fit"],
    ["another id", () => ({ ...theirs(), "webhook-id": "msg_2" }), "does not fit"],
    ["another time", () => ({ ...theirs(), "webhook-timestamp": `${now() - 9}` }), "does not fit"],
    ["no id", () => ({ ...theirs(), "webhook-id": "" }), "webhook-id"],
    ["no time", () => ({ ...theirs(), "webhook-timestamp": "" }), "Unix seconds"],
    ["an old time", () => theirs(secret, now() - 310), "more than 300 s"],
    ["a time to come", () => theirs(secret, now() + 310), "more than 300 s"],
    ["an empty signature", () => ({ ...theirs(), "webhook-signature": "v1," }), "no signature"],
  ])("a message with %s is refused with the cause", async (_, headers, cause) => {
    const refusal = { status: 403, code: "invalid_credentials", detail: expect.stringContaining(cause) };
    expect((await send(headers())).body).toMatchObject(refusal);
  });

  test("the bytes count, not their meaning, and an unsigned body is never parsed", async () => {
    expect((await send(theirs(), JSON.stringify(JSON.parse(body)))).status).toBe(403);
    expect((await send(theirs(), "{")).status).toBe(403);
    expect((await send({}, "{")).status).toBe(403);
  });

  test("either side may be in a rotation, and other versions of signature are passed over", async () => {
    const rotating = receiver({ secret: (env) => env.SECRETS });
    for (const key of [secret, older]) {
      expect((await rotating(theirs(key), body, { SECRETS: [secret, older] })).status).toBe(200);
    }
    const at = now();
    const all = `v1a,AAAA ${theirs(older, at)["webhook-signature"]} ${theirs(secret, at)["webhook-signature"]}`;
    expect((await send({ ...theirs(secret, at), "webhook-signature": all })).status).toBe(200);
  });

  test("the tolerance can be set, and verify gives the user or refuses", async () => {
    expect((await receiver({ secret, toleranceSeconds: 600 })(theirs(secret, now() - 500))).status).toBe(200);
    const named = receiver({ secret, verify: ({ messageId }) => ({ name: messageId }) });
    expect((await named(theirs())).body.user).toEqual({ name: "msg_1" });
    expect((await receiver({ secret, verify: () => null })(theirs())).status).toBe(403);
  });

  test("a body past the limit is a 413, and a secret that env lacks a 500", async () => {
    expect((await receiver({ secret }, { limits: { body: 10 } })(theirs())).status).toBe(413);
    expect((await receiver({ secret: (env) => env.NONE }, { onError() {} })(theirs(), body, {})).status).toBe(500);
  });
});

describe("other senders", () => {
  const hex = (key, text) => createHmac("sha256", key).update(text).digest("hex");

  test("GitHub signs the body, as JSON or as a form", async () => {
    const send = receiver({ scheme: "github", secret: "short" });
    const signed = (text) => ({ "x-hub-signature-256": `sha256=${hex("short", text)}`, "x-github-delivery": "d1" });
    expect((await send(signed(body))).body.user).toEqual({ id: "webhook:github", messageId: "d1" });
    const asForm = { ...signed("type=a"), "content-type": "application/x-www-form-urlencoded" };
    expect((await send(asForm, "type=a")).body.type).toBe("a");
    expect((await send(signed("{}"))).status).toBe(403);
  });

  test("Stripe signs the time and the body, with the whole secret as its key", async () => {
    const send = receiver({ scheme: "stripe", secret });
    const signed = (at, version = "v1") => ({
      "stripe-signature": `t=${at},v1=${hex(older, `${at}.${body}`)},${version}=${hex(secret, `${at}.${body}`)}`,
    });
    expect((await send(signed(now()))).status).toBe(200);
    expect((await send(signed(now() - 310))).status).toBe(403);
    expect((await send(signed(now(), "v0"))).status).toBe(403);
    expect((await send(signed(now()), "{}")).status).toBe(403);
  });
});

test.each([
  [{ secret: "" }, "missing or empty"],
  [{ secret: [] }, "missing or empty"],
  [{ secret: [secret, undefined] }, "missing or empty"],
  [{ secret: "not base64!" }, "base64"],
  [{ secret, scheme: "slack" }, "no webhook scheme"],
  [{ secret, scheme: "github", toleranceSeconds: 5 }, "signs no time"],
  [{ secret, tolerance: 5 }, "tolerance"],
])("webhookAuth(%j) throws at start-up", (options, message) => {
  expect(() => webhookAuth(options)).toThrow(message);
});

test.each([
  [{ id: "a.b" }, "no spaces or dots"],
  [{ id: undefined }, "no spaces or dots"],
  [{ body: { a: 1 } }, "JSON.stringify"],
  [{ secret: "whsec_c2hvcnQ=" }, "24 bytes"],
])("signWebhook refuses %j", async (change, message) => {
  await expect(signWebhook({ secret, id: "a", body, ...change })).rejects.toThrow(message);
});
