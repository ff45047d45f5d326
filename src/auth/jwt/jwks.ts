import type { Context } from "../../core/contracts/context.ts";
import { misuse, refuse } from "../../core/contracts/errors.ts";
import { requirePositive, timeLimit } from "../../core/contracts/time-limit.ts";
import { warnOfUnknownOptions } from "../../core/door.ts";
import { type FromEnv, fromEnv } from "../../storage/bindings.ts";
import { parseUrl } from "../../values/url.ts";
import { keyCache } from "../key-cache.ts";
import { importKey, type JwtAlgorithm, namesAlgorithm } from "./keys.ts";

/** A source of public keys for `jwtAuth`. */
export interface Jwks<Env = unknown> {
  /** The keys that may have signed a token with this `kid`. It throws when they cannot be had. */
  keysFor: (keyId: unknown, algorithm: JwtAlgorithm, ctx: Context<Env>) => Promise<CryptoKey[]>;
}

export interface JwksOptions<Env> {
  /** How long a fetched set is trusted: 60 or more. It is fetched again in the background from half of that. Default: 600. */
  maxAgeSeconds?: number;
  /** Default: 5,000. */
  timeoutMs?: number;
  /** Replaces the global `fetch`, as a service binding would. */
  fetch?: (request: Request, env: Env) => Response | Promise<Response>;
}

type Jwk = JsonWebKey & { kid?: string };

/** Plain data only: on Workers a request cannot wait for a promise that another one made. */
interface KeySet {
  keys: Jwk[];
  fetchedAt: number;
  /** No fetch starts before this. */
  restUntil: number;
  /** While a fetch is under way, when it will have been given up. */
  busyUntil: number;
  /** Whether the last fetch has yet to succeed. */
  failed: boolean;
}

const REST_MS = 30_000;
const REST_AFTER_FAILURE_MS = 5000;

/**
 * The public keys that a provider publishes at a URL (RFC 7517 §5). They are cached, and fetched again for an unknown
 * key id at most every 30 s. When they cannot be had the answer is 503, so that no client throws a good token away.
 *
 * The URL must be `https`, except on localhost, and redirects are not followed. A failed fetch is tried again after
 * 5 s, and in an outage known keys work until `maxAgeSeconds` is up.
 *
 * @example
 * jwtAuth({ algorithm: "RS256", key: jwks("https://id.example.com/jwks.json"), issuer, audience, verify });
 */
export function jwks<Env>(url: FromEnv<Env, string>, options: JwksOptions<Env> = {}): Jwks<Env> {
  warnOfUnknownOptions("jwks", options, ["fetch", "maxAgeSeconds", "timeoutMs"]);
  const { maxAgeSeconds = 600, timeoutMs = 5000, fetch: send = (request) => fetch(request) } = options;
  requirePositive({ maxAgeSeconds, timeoutMs });
  if (maxAgeSeconds < 60) misuse('Set the "maxAgeSeconds" of jwks() to 60 or more.');
  if (typeof url !== "function") checkUrl(url);
  const sets = new Map<string, KeySet>();
  const loaders: Partial<Record<JwtAlgorithm, (text: string) => Promise<CryptoKey>>> = {};

  async function refresh(set: KeySet, address: string, ctx: Context<Env>): Promise<void> {
    const busyUntil = Date.now() + timeoutMs;
    Object.assign(set, { busyUntil, restUntil: busyUntil, failed: true });
    const abort = new AbortController();
    const request = new Request(address, { redirect: "manual", signal: abort.signal });
    try {
      const download = (async () => keysIn(await send(request, ctx.env)))();
      const keys = await timeLimit(download, timeoutMs, () => misuse(`No answer in ${timeoutMs} ms.`));
      Object.assign(set, { keys, fetchedAt: Date.now(), failed: false });
    } catch (cause) {
      abort.abort();
      ctx.report(new Error(`The key set at ${address} could not be fetched.`, { cause }));
    }
    Object.assign(set, { busyUntil: 0, restUntil: Date.now() + (set.failed ? REST_AFTER_FAILURE_MS : REST_MS) });
  }

  return {
    async keysFor(keyId, algorithm, ctx) {
      const address = fromEnv(url, ctx.env, "The JWKS URL");
      const set = sets.get(address) ?? { keys: [], fetchedAt: 0, restUntil: 0, busyUntil: 0, failed: false };
      if (!sets.has(address)) sets.set(checkUrl(address), set);
      const age = () => (Date.now() - set.fetchedAt) / 1000;
      const known = () => (age() < maxAgeSeconds ? set.keys.filter((key) => fits(key, keyId, algorithm)) : []);

      if ((!known().length || age() > maxAgeSeconds / 2) && Date.now() >= set.restUntil) {
        const refreshed = refresh(set, address, ctx);
        ctx.waitUntil(refreshed);
        if (!known().length) await refreshed;
      }
      while (!known().length && Date.now() < set.busyUntil) await new Promise((wake) => setTimeout(wake, 20));
      const keys = known();
      if (!keys.length && set.failed) {
        refuse(503, "keys_unavailable", "The keys to check the token cannot be had. Try again with the same token.", {
          headers: { "retry-after": `${REST_AFTER_FAILURE_MS / 1000}` },
        });
      }
      loaders[algorithm] ??= keyCache((text) => importKey(text, algorithm, "verify"));
      // RFC 7517 §5: a key that cannot be used is passed over.
      const loaded = await Promise.allSettled(keys.map((key) => JSON.stringify(key)).map(loaders[algorithm]));
      return loaded.flatMap((result) => (result.status === "fulfilled" ? [result.value] : []));
    },
  };
}

async function keysIn(response: Response): Promise<Jwk[]> {
  if (response.status !== 200) throw new Error(`The answer was ${response.status}.`);
  const { keys } = (await response.json()) as { keys?: Jwk[] };
  if (!Array.isArray(keys) || !keys.length) throw new Error('The answer has no "keys".');
  return keys.filter((key) => typeof key?.kty === "string");
}

function fits({ kid, alg, use = "sig" }: Jwk, keyId: unknown, algorithm: JwtAlgorithm): boolean {
  return (keyId === undefined || kid === keyId) && use === "sig" && namesAlgorithm(alg ?? algorithm, algorithm);
}

function checkUrl(url: string): string {
  if (!/^(https:\/\/|http:\/\/(localhost|127\.0\.0\.1|\[::1\])(:\d+)?\/)/.test(url) || !parseUrl(url)) {
    misuse(`The JWKS URL "${url}" must start with https://. Plain http is for localhost alone.`);
  }
  return url;
}
