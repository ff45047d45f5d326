import type { MessageBatch } from "@cloudflare/workers-types";
import { signWebhook } from "restline/auth";
import { type Env, findReport, type Job, mayCallBack } from "./reports.ts";

export async function consume({ queue, messages }: MessageBatch<Job>, env: Env): Promise<void> {
  for (const message of messages) {
    try {
      await (queue === "reports-failed" ? giveUp : run)(message.body, env);
      message.ack();
    } catch (error) {
      console.error(`Report ${message.body.id}, attempt ${message.attempts}: ${error}`);
      message.retry({ delaySeconds: env.RETRY_SECONDS * 2 ** (message.attempts - 1) });
    }
  }
}

/** A queue may deliver a message twice, so each step is skipped once the row says that it is done. */
async function run({ id, url }: Job, env: Env): Promise<void> {
  const report = await findReport(env, id);
  if (report?.status === "pending") {
    const primes = countPrimes(report.upTo);
    await env.DB.prepare("UPDATE reports SET status = 'done', primes = ? WHERE id = ?").bind(primes, id).run();
  }
  if (report?.callback && report.callbackStatus === "pending") {
    await callBack(env, report.callback, { id, url });
    await env.DB.prepare("UPDATE reports SET callbackStatus = 'delivered' WHERE id = ?").bind(id).run();
  }
}

/** A message comes here after its last attempt, even one that was cut off before it could catch anything. */
async function giveUp({ id }: Job, { DB }: Env): Promise<void> {
  await DB.batch([
    DB.prepare("UPDATE reports SET status = 'failed' WHERE id = ? AND status = 'pending'").bind(id),
    DB.prepare("UPDATE reports SET callbackStatus = 'failed' WHERE id = ? AND callbackStatus = 'pending'").bind(id),
  ]);
}

async function callBack(env: Env, address: string, job: Job): Promise<void> {
  // The list may have changed while the job waited.
  if (!mayCallBack(env, address)) throw new Error("The callback is no longer allowed.");
  const body = JSON.stringify(job);
  // Each attempt has the same id, by which the receiver knows a repeat.
  const signature = await signWebhook({ secret: env.CALLBACK_SECRET, id: job.id, body });
  const response = await fetch(address, {
    method: "POST",
    headers: { "content-type": "application/json", ...signature },
    body,
    // A redirect could lead anywhere, past the list.
    redirect: "manual",
    signal: AbortSignal.timeout(10_000),
  });
  await response.body?.cancel();
  if (!response.ok) throw new Error(`The callback answered ${response.status}.`);
}

/** The slow work: a sieve of Eratosthenes. */
function countPrimes(upTo: number): number {
  const composite = new Uint8Array(upTo + 1);
  let count = 0;
  for (let number = 2; number <= upTo; number++) {
    if (composite[number]) continue;
    count++;
    for (let multiple = number * number; multiple <= upTo; multiple += number) composite[multiple] = 1;
  }
  return count;
}
