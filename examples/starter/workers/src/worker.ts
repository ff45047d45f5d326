import { kvStore } from "restline/throttle";
import { createApp, type Env } from "./api.ts";

/** The bindings of wrangler.toml. */
export interface WorkerEnv extends Env {
  DB: D1Database;
  THROTTLE: KVNamespace;
}

export default createApp<WorkerEnv>(kvStore((env) => env.THROTTLE));
