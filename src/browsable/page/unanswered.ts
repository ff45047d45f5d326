// A POST that got no answer may have been carried out. Sending it again must not double it unawares.
import { fingerprint } from "./data.ts";
import { datasetOf } from "./dom.ts";
import { identityOf } from "./drafts.ts";
import { ask } from "./messages.ts";
import type { Call } from "./session.ts";

/** By form, the last POST whose outcome is unknown. */
const unanswered = new Map<string, { key: string; request: string }>();

/** The `Idempotency-Key` for a POST, or `undefined` if the user, being warned, does not send it. */
export async function keyFor(form: HTMLFormElement, { url, body }: Call): Promise<string | undefined> {
  const request = fingerprint([url, body instanceof FormData ? [...body] : body]);
  const earlier = unanswered.get(identityOf(form));
  const isRetry = earlier?.request === request;
  const isHarmless = !earlier || (isRetry && "idempotent" in datasetOf(form));
  const warning = "It got no clear answer. If it did go through, sending this makes a second.";
  if (!isHarmless && !(await ask("The first may have been made", warning, "Send anyway"))) return undefined;
  const key = isRetry ? earlier.key : crypto.getRandomValues(new Uint32Array(4)).join("-");
  unanswered.set(identityOf(form), { key, request });
  return key;
}

export function isUnanswered(form: HTMLFormElement): boolean {
  return unanswered.has(identityOf(form));
}

export function markAnswered(form: HTMLFormElement): void {
  unanswered.delete(identityOf(form));
}
