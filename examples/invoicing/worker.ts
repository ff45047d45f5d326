import type { DurableObjectNamespace } from "@cloudflare/workers-types";
import { durableObjectStore } from "restline/throttle";
import { type Bindings, createInvoicing } from "./api.ts";

export { ThrottleObject } from "restline/throttle";

export default createInvoicing(durableObjectStore((env: Bindings & { LIMITS: DurableObjectNamespace }) => env.LIMITS))
  .api;
