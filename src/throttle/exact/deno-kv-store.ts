import { sleep } from "../../core/contracts/time-limit.ts";
import { warnOfUnknownOptions } from "../../core/door.ts";
import { type FromEnv, fromEnv } from "../../storage/bindings.ts";
import { lastTime } from "../log.ts";
import type { ExactStoreOptions, ThrottleStore, Usage } from "../store.ts";
import { apply, emptyLog, exactStore, type StoredLog } from "./exact-store.ts";

/** A read that hangs must not gather the requests that come after it for ever. */
const LONGEST_GATHERING_MS = 1000;
/** A log outlives its window by this much, since the store's clock is not the app's. */
const SPARE_MS = 1000;
/** After each lost commit the wait before the next doubles, up to this. */
const LONGEST_BACKOFF_MS = 64;

/** The part of `Deno.Kv` that the store uses. */
interface DenoKv {
  get(key: string[]): Promise<{ value: unknown; versionstamp: string | null }>;
  atomic(): {
    check(entry: { key: string[]; versionstamp: string | null }): {
      set(key: string[], value: unknown, options: { expireIn: number }): { commit(): Promise<{ ok: boolean }> };
    };
  };
}

/**
 * Counts exactly, in Deno KV.
 *
 * @example
 * throttle({ name: "login", rate: "5/min", by: "ip", store: denoKvStore(await Deno.openKv()) });
 */
export function denoKvStore<Env = unknown>(
  database: FromEnv<Env, DenoKv>,
  options: ExactStoreOptions = {},
): ThrottleStore<Env> {
  warnOfUnknownOptions("denoKvStore", options, ["lease", "timeoutMs", "whenDown"]);
  const batches = new Map<string, Step[]>();

  return exactStore(options, (action, charge, env, timeoutMs) => {
    const kv = fromEnv(database, env, "The throttle's Deno KV");
    const { key, windowMs } = charge;
    return new Promise((resolve, reject) => {
      const step: Step = {
        run: (log) => apply(log, action, charge),
        resolve,
        reject,
        deadline: Date.now() + timeoutMs,
      };
      // Requests that arrive during a read share its commit. One by one, n of them would need about n² tries.
      const open = batches.get(key);
      if (open) {
        open.push(step);
        return;
      }
      const steps = [step];
      const close = () => {
        if (batches.get(key) === steps) batches.delete(key);
      };
      batches.set(key, steps);
      const timer = setTimeout(close, LONGEST_GATHERING_MS);
      commit(kv, [key], windowMs, steps, close)
        .catch((error) => {
          for (const { reject } of steps) reject(error);
        })
        .finally(() => {
          close();
          clearTimeout(timer);
        });
    });
  });
}

interface Step {
  /** By then its request has had another answer, and must not be counted. */
  deadline: number;
  run(log: StoredLog): ReturnType<typeof apply>;
  resolve(usage: Usage): void;
  reject(error: unknown): void;
}

/** Compare and swap. It answers the steps that it has saved, and goes on while more have come. */
async function commit(kv: DenoKv, key: string[], windowMs: number, steps: Step[], close: () => void): Promise<void> {
  let backoffMs = 1;
  while (steps.length) {
    const { value, versionstamp } = await kv.get(key);
    const now = Date.now();
    const isLate = ({ deadline }: Step) => deadline <= now;
    for (const { reject } of steps.filter(isLate)) reject(new Error("Deno KV did not answer in time."));
    steps.splice(0, steps.length, ...steps.filter((step) => !isLate(step)));
    const log = (value as StoredLog | null) ?? emptyLog();
    const results = steps.map((step) => step.run(log));
    if (results.some(({ changed }) => changed)) {
      const write = kv.atomic().check({ key, versionstamp });
      const expireIn = windowMs + SPARE_MS + Math.max(0, (lastTime(log) ?? 0) - Date.now());
      if (!(await write.set(key, log, { expireIn }).commit()).ok) {
        await sleep(Math.random() * backoffMs);
        backoffMs = Math.min(2 * backoffMs, LONGEST_BACKOFF_MS);
        continue;
      }
    }
    const done = steps.splice(0, results.length);
    for (const [at, { usage }] of results.entries()) done[at]?.resolve(usage);
  }
  close();
}
