import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { testClient } from "restline/testing";
import { Webhook } from "standardwebhooks";
import { afterAll, beforeAll, expect, it, vi } from "vitest";
import { createTestHarness } from "wrangler";
import { api } from "../../examples/jobs/src/api.ts";
import { quietEnv, root } from "../support/programs.ts";
import { serve } from "../support/serve.ts";

// The local queue otherwise prints a line for every delivery.
vi.stubEnv("WRANGLER_LOG", "error");

const example = join(root, "examples/jobs");
const headers = { authorization: "Bearer demo-token", "content-type": "application/json" };
const secret = `whsec_${btoa("a key of thirty-two bytes, or so")}`;
const received = [];
const strays = [];

const unlisted = await serve((request) => Response.json(strays.push(request.url)));
const receiver = await serve(async (request) => {
  const { pathname } = new URL(request.url);
  const job = new Webhook(secret).verify(await request.text(), Object.fromEntries(request.headers));
  received.push(job);
  if (pathname === "/moved") return Response.redirect(unlisted.url, 307);
  return new Response(null, { status: pathname === "/flaky" && callbacksFor(job).length < 3 ? 500 : 204 });
});
const vars = { API_TOKEN: "demo-token", CALLBACK_SECRET: secret, CALLBACK_ORIGINS: receiver.url, RETRY_SECONDS: 0 };
const server = createTestHarness({ workers: [{ configPath: join(example, "wrangler.toml"), vars }] });
let url: URL;
let env: import("../../examples/jobs/src/reports.ts").Env;

beforeAll(async () => {
  ({ url } = await server.listen());
  await server.getWorker().applyD1Migrations("DB");
  env = await server.getWorker().getEnv();
});
afterAll(() => Promise.all([server.close(), receiver.stop(), unlisted.stop()]));

const callbacksFor = ({ id }) => received.filter((job) => job.id === id);
const order = (body) => fetch(new URL("/reports", url), { method: "POST", headers, body: JSON.stringify(body) });
const countReports = () => env.DB.prepare("SELECT count(*) AS count FROM reports").first("count");

/** Polls until nothing about the report is pending. */
function outcomeAt(address) {
  const poll = async () => {
    const report = await (await fetch(address, { headers })).json();
    expect([report.status, report.callbackStatus]).not.toContain("pending");
    return report;
  };
  return vi.waitFor(poll, { timeout: 60_000, interval: 100 });
}
const outcomeOf = async (body) => outcomeAt((await order(body)).headers.get("location"));

it("type-checks", () => {
  expect(execFileSync("tsc", ["-p", example], { env: quietEnv, encoding: "utf8" })).toBe("");
});

it("accepts a report at once, and has the result at its Location later", async () => {
  const accepted = await order({ upTo: 1_000_000 });
  expect([accepted.status, accepted.headers.get("retry-after")]).toEqual([202, "1"]);
  expect(await accepted.json()).toMatchObject({ status: "pending", primes: null });
  expect(await outcomeAt(accepted.headers.get("location"))).toMatchObject({ status: "done", primes: 78_498 });
});

it("calls back, signed, with the report's address, and not again when the message comes twice", async () => {
  const report = await outcomeOf({ upTo: 10, callback: `${receiver.url}/ready` });
  expect(report).toMatchObject({ primes: 4, callbackStatus: "delivered" });
  const [job] = callbacksFor(report);
  expect(await outcomeAt(job.url)).toEqual(report);

  await env.REPORTS.send(job);
  await outcomeOf({ upTo: 10 });
  expect(callbacksFor(report)).toHaveLength(1);
});

it("tries a failing callback again", async () => {
  const report = await outcomeOf({ upTo: 10, callback: `${receiver.url}/flaky` });
  expect([report.callbackStatus, callbacksFor(report).length]).toEqual(["delivered", 3]);
});

it("follows no redirect, and keeps the result when it gives up", async () => {
  const report = await outcomeOf({ upTo: 10, callback: `${receiver.url}/moved` });
  expect(report).toMatchObject({ status: "done", primes: 4, callbackStatus: "failed" });
  expect([callbacksFor(report).length, strays]).toEqual([4, []]);
});

it.each([
  ["another origin", () => unlisted.url],
  ["the listed origin as a user name", () => `${receiver.url}@${new URL(unlisted.url).host}`],
  ["no URL", () => "soon"],
])("refuses a callback that is %s, and keeps nothing", async (_, callback) => {
  const before = await countReports();
  const refused = await order({ upTo: 10, callback: callback() });
  expect(await refused.json()).toMatchObject({ status: 422, errors: [{ pointer: "/callback" }] });
  expect(await countReports()).toBe(before);
});

it.each([
  ["work that keeps throwing", "unworkable", -5, null, { status: "failed" }],
  ["a callback that has left the list", "delisted", 10, unlisted.url, { status: "done", callbackStatus: "failed" }],
])("marks %s as failed", async (_, id, upTo, callback, outcome) => {
  const insert = env.DB.prepare("INSERT INTO reports (id, upTo, callback, callbackStatus) VALUES (?, ?, ?, ?)");
  await insert.bind(id, upTo, callback, callback && "pending").run();
  await env.REPORTS.send({ id, url: `${url}reports/${id}` });
  expect(await outcomeAt(`${url}reports/${id}`)).toMatchObject(outcome);
  expect(strays).toEqual([]);
});

it("answers 503 and keeps nothing when the queue is down", async () => {
  const before = await countReports();
  const logged = vi.spyOn(console, "error").mockImplementation(() => {});
  const REPORTS = { send: () => Promise.reject(new Error("Queue overloaded")) };
  const client = testClient(api, { env: { ...env, REPORTS }, headers });
  expect((await client.post("/reports", { body: { upTo: 10 } })).status).toBe(503);
  expect(await countReports()).toBe(before);
  expect(logged).toHaveBeenCalledOnce();
  logged.mockRestore();
});

it("needs the token, and knows no other reports", async () => {
  expect((await fetch(new URL("/reports/1", url))).status).toBe(401);
  expect((await fetch(new URL("/reports/1", url), { headers })).status).toBe(404);
});
