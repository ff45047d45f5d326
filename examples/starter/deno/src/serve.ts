import { memoryStore } from "restline/throttle";
import { createApp, type Env } from "./api.ts";

export function serve(address: { hostname: string; port: number }, env: Env): void {
  const api = createApp(memoryStore());
  // The third argument gives Restline the caller's address.
  Deno.serve(address, (request, info) => api.fetch(request, env, info));
}
