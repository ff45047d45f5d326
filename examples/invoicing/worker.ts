import type { DurableObjectNamespace } from "@cloudflare/workers-types";
import { durableObjectStore } from "restline/throttle";
import { createInvoicing } from "./api.ts";
import type { DeliveryEnv } from "./payments/delivery.ts";
import { withDelivery } from "./payments/with-delivery.ts";

export { ThrottleObject } from "restline/throttle";
export { Courier } from "./payments/delivery.ts";

type Env = DeliveryEnv & { LIMITS: DurableObjectNamespace };
export default withDelivery<Env>(createInvoicing(durableObjectStore((env: Env) => env.LIMITS)).api);
