// An event is committed with its change, and stays due until the receiver has taken it. So none is lost, whatever fails.

import type { DurableObjectNamespace, DurableObjectState } from "@cloudflare/workers-types";
import { signWebhook } from "restline/auth";
import { writeTogether } from "restline/resource";
import type { Bindings } from "../api.ts";
import { eventRows } from "./events.ts";

export type DeliveryEnv = Bindings & { COURIER: DurableObjectNamespace; WEBHOOK_URL?: string; WEBHOOK_SECRET?: string };

/** Each costs a request and a query, and the free plan allows one invocation 50 of either. */
const EVENTS_AT_ONCE = 20;
const TIMEOUT_MS = 10_000;
const LONGEST_WAIT_MS = 600_000;

/** Has the courier look for events that are due. */
export async function wakeCourier({ COURIER, WEBHOOK_URL, WEBHOOK_SECRET }: DeliveryEnv): Promise<void> {
  if (WEBHOOK_URL && WEBHOOK_SECRET) await COURIER.getByName("events").fetch("https://courier/");
}

/** One Durable Object sends all events. Its alarm is stored, and never runs twice at once. */
export class Courier {
  readonly #storage: DurableObjectState["storage"];
  readonly #env: DeliveryEnv;

  constructor({ storage }: DurableObjectState, env: DeliveryEnv) {
    this.#storage = storage;
    this.#env = env;
  }

  async fetch(): Promise<Response> {
    await this.#storage.setAlarm(Date.now());
    return new Response(null, { status: 204 });
  }

  async alarm(): Promise<void> {
    const nextAt = await deliverDue(this.#env);
    // A request may have set an earlier alarm meanwhile.
    if (nextAt !== undefined && !(await this.#storage.getAlarm())) await this.#storage.setAlarm(nextAt);
  }
}

/** Sends the events that are due, and gives the time at which to look again, if any is left. */
async function deliverDue(env: DeliveryEnv): Promise<number | undefined> {
  const { WEBHOOK_URL: url, WEBHOOK_SECRET: secret } = env;
  if (!url || !secret) return undefined;
  const waiting = (limit: number) =>
    eventRows.find(
      { where: { field: "dueAt", op: "gte", value: 0 }, orderBy: [{ field: "dueAt" }, { field: "id" }], limit },
      env,
    );

  for (const { id, type, organisation, invoiceId, attempts, dueAt } of await waiting(EVENTS_AT_ONCE)) {
    if (Number(dueAt) > Date.now()) break;
    const body = JSON.stringify({ id, type, invoice: invoiceId, organisation });
    const retryAt = await post(url, secret, `evt_${id}`, body).then(
      () => null,
      (error) => {
        console.error(`Event ${id}, attempt ${attempts + 1}: ${error}`);
        return Date.now() + Math.min(1000 * 2 ** attempts, LONGEST_WAIT_MS);
      },
    );
    await writeTogether({ env }, (write) =>
      write.update(eventRows, { id }, { attempts: attempts + 1, dueAt: retryAt }),
    );
  }
  const [next] = await waiting(1);
  return next && Math.max(Number(next.dueAt), Date.now());
}

async function post(url: string, secret: string, id: string, body: string): Promise<void> {
  const headers = { "content-type": "application/json", ...(await signWebhook({ secret, id, body })) };
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  const response = await fetch(url, { method: "POST", headers, body, redirect: "manual", signal });
  await response.body?.cancel();
  if (!response.ok) throw new Error(`The receiver answered ${response.status}.`);
}
