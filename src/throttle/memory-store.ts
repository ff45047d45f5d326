import { misuse } from "../core/contracts/errors.ts";
import { warnOfUnknownOptions } from "../core/door.ts";
import { callerTable, newCaller } from "./callers.ts";
import { forget, refund, take } from "./log.ts";
import type { ThrottleStore } from "./store.ts";

/**
 * Counts in this isolate or process alone, where it is exact and costs no I/O. It is the default store.
 *
 * @example
 * throttle({ name: "burst", rate: "100/min", by: "ip", store: memoryStore({ maxBytes: 4_000_000 }) });
 */
export function memoryStore(
  options: {
    /** About how much memory it may hold. Default: 16 MB, which is some 35,000 callers. */
    maxBytes?: number;
  } = {},
): ThrottleStore {
  warnOfUnknownOptions("memoryStore", options, ["maxBytes"]);
  const { maxBytes = 16e6 } = options;
  if (!(maxBytes > 0)) misuse("Set maxBytes above 0.");
  const callerOf = callerTable(maxBytes, newCaller);
  return {
    take: (charge) => take(callerOf(charge), charge),
    refund: (charge) => refund(callerOf(charge), charge),
    reset: (charge) => forget(callerOf(charge), Infinity),
  };
}
