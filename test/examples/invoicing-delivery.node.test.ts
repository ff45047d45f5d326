import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Webhook } from "standardwebhooks";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { serve } from "../support/serve.ts";
import { startWorker } from "../support/zoo.ts";
import { clientsOf } from "./invoicing-cases.ts";

const secret = `whsec_${btoa("a key of thirty-two bytes, or so")}`;
const folder = mkdtempSync(join(tmpdir(), "restline-delivery-"));
const attempts = [];
let answer = async (_event) => 204;

const receiver = await serve(async (request) => {
  const event = new Webhook(secret).verify(await request.text(), Object.fromEntries(request.headers));
  const attempt = { event, messageId: request.headers.get("webhook-id"), status: undefined };
  attempts.push(attempt);
  attempt.status = await answer(event);
  return new Response(null, { status: attempt.status });
});
const start = (url = receiver.url) =>
  startWorker("start:invoicing", folder, { WEBHOOK_URL: url, WEBHOOK_SECRET: secret });
let server: Awaited<ReturnType<typeof start>>;
const north = clientsOf((path, init) => fetch(server.url + path, init))("demo-north");

beforeAll(async () => {
  server = await start();
  await north("POST /customers", { name: "Ann", email: "a@example.com", prepaidCents: 100 });
});
afterAll(async () => {
  await Promise.all([server?.stop(), receiver.stop()]);
  rmSync(folder, { recursive: true, force: true });
});

const lines = [{ description: "Hay", quantity: 1, unitPrice: "1.00" }];
const addInvoice = async (reference) =>
  (await north("POST /invoices", { reference, customer: 1, tags: [], lines })).body.id;
const attemptsFor = (invoice) => attempts.filter(({ event }) => event.invoice === invoice);
const statusesFor = (invoice) => attemptsFor(invoice).map(({ status }) => status);
const until = (check) => vi.waitFor(check, { timeout: 30_000, interval: 50 });

test("each event arrives signed, as /events shows it, and a write that fails sends none", async () => {
  const id = await addInvoice("first");
  await addInvoice("first");
  await north(`POST /invoices/${id}/send`);
  await north(`POST /invoices/${id}/pay`);
  await until(() => expect(statusesFor(id)).toEqual([204, 204]));
  const { results } = (await north("GET /events")).body;
  expect(results.map(({ type }) => type)).toEqual(["invoice.created", "invoice.paid"]);
  expect(attempts.map(({ event }) => event)).toEqual(results.map((event) => ({ ...event, organisation: "north" })));
});

test("an event that is refused comes again under its id with no further request, and holds up no other", async () => {
  answer = async () => 500;
  const refused = await addInvoice("refused");
  await until(() => expect(statusesFor(refused)).toContain(500));
  answer = async ({ invoice }) => (invoice === refused ? 500 : 204);
  const later = await addInvoice("later");
  await until(() => expect(statusesFor(later)).toEqual([204]));
  answer = async () => 204;
  await until(() => expect(statusesFor(refused).at(-1)).toBe(204));
  expect(new Set(attemptsFor(refused).map(({ messageId }) => messageId)).size).toBe(1);
});

test("an event that was on its way when the process was killed comes again", async () => {
  answer = () => new Promise(() => {});
  const id = await addInvoice("in flight");
  await until(() => expect(attemptsFor(id)).toHaveLength(1));
  await server.crash();
  answer = async () => 204;
  server = await start();
  await until(() => expect(statusesFor(id)).toEqual([undefined, 204]));
}, 120_000);

test("events from while no receiver listened all arrive, more than one batch of them", async () => {
  const gone = await serve(() => new Response());
  await Promise.all([gone.stop(), server.stop()]);
  server = await start(gone.url);
  const ids = [];
  for (let count = 0; count < 25; count++) ids.push(await addInvoice(`unheard ${count}`));
  await server.stop();
  server = await start();
  await until(() => expect(ids.map(statusesFor)).toEqual(ids.map(() => [204])));
}, 120_000);
