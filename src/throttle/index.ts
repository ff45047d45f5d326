export { denoKvStore } from "./exact/deno-kv-store.ts";
export { durableObjectStore, ThrottleObject } from "./exact/durable-object-store.ts";
export { redisStore } from "./exact/redis-store.ts";
export { kvStore } from "./kv/kv-store.ts";
export { memoryStore } from "./memory-store.ts";
export type { Charge, ThrottleStore, Usage } from "./store.ts";
export { type ResettableThrottle, throttle } from "./throttle.ts";
