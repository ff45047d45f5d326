import type { ExecutionContext } from "@cloudflare/workers-types";
import type { Api } from "restline";
import { type DeliveryEnv, wakeCourier } from "./delivery.ts";

/** The Worker that serves `api`, and has its events delivered. */
export function withDelivery<Env extends DeliveryEnv>(api: Pick<Api<Env>, "fetch">) {
  let isFirstRequest = true;
  return {
    async fetch(request: Request, env: Env, runtime: ExecutionContext): Promise<Response> {
      const response = await api.fetch(request, env, runtime);
      // Every event comes of a POST. Even one that failed may have committed, if the database's reply was lost.
      const mayHaveWritten = request.method === "POST" && (response.ok || response.status >= 500);
      if (mayHaveWritten || isFirstRequest) runtime.waitUntil(wakeCourier(env));
      isFirstRequest = false;
      return response;
    },
    /** For the event whose request died between its commit and waking the courier. */
    scheduled: (_: unknown, env: Env) => wakeCourier(env),
  };
}
