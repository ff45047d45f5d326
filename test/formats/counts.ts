// Reads the records in quota-v1.json and lease-v1.json, which the release 0a93049 wrote, through any store.
import { createApi } from "../../src/index.ts";
import { quota, throttle } from "../../src/throttle/index.ts";
import { call } from "../support/call.ts";
import leases from "./lease-v1.json" with { type: "json" };
import quotas from "./quota-v1.json" with { type: "json" };

const clientIp = () => "203.0.113.7";

export { leases, quotas };

/** Twelve requests took 16 of 100. The last lease is counted as of its end, which is a second away. */
export const LEASED = { remaining: "84", waitForOneMore: "59", waitForAll: "61" };

/** What the caller has used of each quota. */
export function usedIn(store) {
  return at(quotas.now, async () => {
    const used = {};
    for (const [name, per] of Object.entries({ daily: "day", monthly: "month", billed: () => quotas.period })) {
      const api = createApi({ clientIp });
      api.get("/", (ctx) => quota({ name, limit: 5, per, by: "ip", store }).usage(ctx));
      used[name] = (await (await call(api, "/")).json()).used;
    }
    return used;
  });
}

/** What the caller is told when it asks for more than is left. */
export function leasedIn(store) {
  return at(leases.now, async () => {
    const refusalOf = async (cost) => {
      const throttles = [throttle({ name: "burst", rate: "100/min", by: "ip", cost: () => cost, store })];
      const api = createApi({ clientIp, throttles });
      api.get("/", () => undefined);
      return (await call(api, "/")).headers;
    };
    // The larger comes first, since an isolate repeats a refusal to whatever costs more.
    const [all, oneMore] = [await refusalOf(100), await refusalOf(85)];
    return {
      remaining: all.get("x-ratelimit-remaining"),
      waitForOneMore: oneMore.get("retry-after"),
      waitForAll: all.get("retry-after"),
    };
  });
}

async function at(time, work) {
  const { now } = Date;
  Date.now = () => time;
  try {
    return await work();
  } finally {
    Date.now = now;
  }
}
