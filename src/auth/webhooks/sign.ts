import { misuse } from "../../core/contracts/errors.ts";
import { checkOptionNames } from "../../core/door.ts";
import { keysOf, signatureOf, standard } from "./schemes.ts";

/** The least that the specification allows. */
const SHORTEST_KEY_BYTES = 24;

export interface WebhookMessage {
  /** `whsec_` and a key in base64. Each secret of a list signs, so that a receiver may know any one of them. */
  secret: string | readonly string[];
  /** The same in every attempt to deliver this message, and in no other message. */
  id: string;
  /** Exactly what is sent. */
  body: string | Uint8Array;
}

/**
 * Gives the headers that sign a message as Standard Webhooks says. They hold the time, so sign each attempt anew.
 *
 * @example
 * const body = JSON.stringify(event);
 * const signature = await signWebhook({ secret: env.WEBHOOK_SECRET, id: `evt_${event.id}`, body });
 * await fetch(url, { method: "POST", headers: { "content-type": "application/json", ...signature }, body });
 */
export async function signWebhook(
  message: WebhookMessage,
): Promise<Record<"webhook-id" | "webhook-timestamp" | "webhook-signature", string>> {
  checkOptionNames(message, ["secret", "id", "body"] satisfies (keyof WebhookMessage)[]);
  const { secret, id, body } = message;
  // A dot parts the id from the time in what is signed.
  if (typeof id !== "string" || !/^[!-\-/-~]+$/.test(id)) {
    misuse('Give a webhook an "id" in ASCII, with no spaces or dots.');
  }
  const bytes = typeof body === "string" ? new TextEncoder().encode(body) : body;
  if (!ArrayBuffer.isView(bytes)) misuse('Give the text or bytes that you send as "body": JSON.stringify(event).');
  const keys = keysOf(standard, secret);
  if (keys.some((key) => key.length < SHORTEST_KEY_BYTES)) {
    misuse(`A webhook's key needs ${SHORTEST_KEY_BYTES} bytes. Make one with: echo whsec_$(openssl rand -base64 32)`);
  }
  const timestamp = `${Math.floor(Date.now() / 1000)}`;
  const signatures = await Promise.all(keys.map((key) => signatureOf(standard, key, `${id}.${timestamp}.`, bytes)));
  return {
    "webhook-id": id,
    "webhook-timestamp": timestamp,
    "webhook-signature": signatures.map((signature) => `v1,${signature}`).join(" "),
  };
}
