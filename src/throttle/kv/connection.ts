import type { Context } from "../../core/contracts/context.ts";
import type { FromEnv, KvNamespace } from "../../storage/bindings.ts";
import { fromEnv } from "../../storage/bindings.ts";
import { failureReporter, storedKey } from "../remote.ts";
import type { Charge } from "../store.ts";

/** An operation that has no answer by then has failed. */
export const GIVE_UP_MS = 5000;
/** After a failure, KV is left alone for this long. */
const REST_MS = 5000;

/** Runs `work` on the namespace, with the caller's stored key. It never rejects: a failure is reported and noted. */
export type UseKv = (work: (kv: KvNamespace, key: string) => Promise<unknown>) => Promise<void>;

export interface Connection<Env> {
  isDown(now: number): boolean;
  forCharge(charge: Charge, ctx: Context<Env>): UseKv;
}

/** A store's way to its namespace, which remembers whether that is failing. */
export function connectionTo<Env>(namespace: FromEnv<Env, KvNamespace>): Connection<Env> {
  const report = failureReporter();
  let downUntil = 0;
  return {
    isDown: (now) => now < downUntil,
    forCharge: (charge, ctx) => async (work) => {
      try {
        await work(fromEnv(namespace, ctx.env, "The throttle's KV namespace"), await storedKey(charge));
      } catch (error) {
        downUntil = Date.now() + REST_MS;
        report(error, ctx);
      }
    },
  };
}
