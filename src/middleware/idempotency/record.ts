import { misuse, refuse } from "../../core/contracts/errors.ts";
import { addHeader } from "../../http/headers.ts";
import { fromBase64Url, toBase64Url } from "../../values/base64url.ts";
import type { Rights } from "./rights.ts";

/** What a key holds, as JSON. */
interface IdempotencyRecord extends Rights {
  v: 1;
  fingerprint: string;
  /** While the first request runs: what tells its claim from a later one. */
  claim?: string;
  status?: number;
  headers?: [string, string][];
  /** In base64url. Absent when the body was a stream or too large. */
  body?: string;
  /** The request failed after it had begun to write. */
  failed?: true;
}

export function claimRecord(fingerprint: string): string {
  return JSON.stringify({ v: 1, fingerprint, claim: crypto.randomUUID() } satisfies IdempotencyRecord);
}

export function failedRecord(fingerprint: string, status: number): string {
  return JSON.stringify({ v: 1, fingerprint, status, failed: true } satisfies IdempotencyRecord);
}

/** `added` is what the handler put in `ctx.headers`. */
export function finishedRecord(
  fingerprint: string,
  response: Response,
  added: [string, string][],
  bytes: Uint8Array | undefined,
  rights: Rights,
): string {
  const headers = new Headers(response.headers);
  for (const [name, value] of added) addHeader(headers, name, value);
  // A cookie may be a credential, which has no place in a store.
  headers.delete("set-cookie");
  const { status } = response;
  const body = bytes && toBase64Url(bytes);
  return JSON.stringify({
    v: 1,
    fingerprint,
    status,
    headers: [...headers],
    body,
    ...rights,
  } satisfies IdempotencyRecord);
}

/** The answer to a request whose key is taken. */
export async function replay(
  held: string,
  fingerprint: string,
  maySee: (rights: Rights) => Promise<boolean>,
): Promise<Response> {
  const record: IdempotencyRecord = JSON.parse(held);
  const { status, headers, body } = record;
  if (record.v !== 1) misuse(`An idempotency record has the format ${record.v}. Upgrade Restline to read it.`);
  if (record.fingerprint !== fingerprint) {
    refuse(422, "idempotency_key_reused", "This Idempotency-Key was used for another request. Send a new key.");
  }
  if (record.claim) {
    refuse(409, "idempotency_key_in_use", "The first request with this Idempotency-Key is still running. Try again.", {
      headers: { "retry-after": "1" },
    });
  }
  if (record.failed) {
    const detail = `This request failed with ${status}, but may have been done. Look whether it was before you send a new key.`;
    refuse(409, "idempotency_outcome_unknown", detail);
  }
  if (body === undefined) {
    const detail = `This request was done and answered with ${status}, but its response was a stream or too large to keep.`;
    refuse(409, "idempotency_response_not_kept", detail);
  }
  if (body && !(await maySee(record))) {
    const detail = `This request was done and answered with ${status}, but its response holds what you may no longer be allowed to see.`;
    refuse(409, "idempotency_response_not_kept", detail);
  }
  const response = new Response(body ? fromBase64Url(body) : null, { status, headers });
  response.headers.set("idempotent-replayed", "true");
  return response;
}
