// Runs on Node with --expose-gc. Prints the heap in MB after each quarter of a million guarded requests.
import { type Call, callsFor, check, loadApp, requestFor } from "./workload.ts";

const handler = await loadApp("guarded", "restline");
const calls = callsFor("guarded", 1000);
const readings: number[] = [];
for (let at = 1; at <= 1_000_000; at++) {
  const call = calls[at % calls.length] as Call;
  // No two requests have the same Accept, so a cache without a bound would show.
  const response = await handler(
    requestFor({ ...call, headers: { ...call.headers, accept: `application/json; n=${at}` } }),
  );
  if (at % 1000 === 0) await check("restline", call, response);
  // Node frees a Request only between turns of its event loop.
  if (at % 10_000 === 0) await new Promise(setImmediate);
  if (at % 250_000 === 0) {
    for (let pass = 0; pass < 3; pass++) {
      globalThis.gc?.();
      await new Promise(setImmediate);
    }
    readings.push(process.memoryUsage().heapUsed / 2 ** 20);
  }
}
console.log(JSON.stringify(readings));
