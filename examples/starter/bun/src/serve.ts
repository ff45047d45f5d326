import { memoryStore } from "restline/throttle";
import { createApp, type Env } from "./api.ts";

export function serve(address: { hostname: string; port: number }, env: Env): void {
  const api = createApp(memoryStore());
  // The third argument gives Restline the caller's address.
  const { url } = Bun.serve({ ...address, fetch: (request, server) => api.fetch(request, env, server) });
  console.log(`Listening on ${url}`);
}
