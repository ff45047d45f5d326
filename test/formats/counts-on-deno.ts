// Deno runs this for counts.node.test.ts.
import { denoKvStore } from "../../src/throttle/index.ts";
import { leasedIn, leases, quotas, usedIn } from "./counts.ts";

const kv = await Deno.openKv(":memory:");
for (const [key, log] of Object.entries({ ...quotas.denoKv, ...leases.denoKv })) await kv.set([key], log);
const store = denoKvStore(kv, { lease: true, timeoutMs: 50_000 });
console.log(JSON.stringify([await usedIn(store), await leasedIn(store)]));
kv.close();
