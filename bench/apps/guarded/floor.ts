import type { Route } from "../../routes.ts";
import { findUser, LIMIT } from "../caller.ts";
import { router } from "../plain/floor.ts";

type Answer = (request: Request, found: { id?: string; version: string; user: number }, init: ResponseInit) => unknown;

export default (routes: Route[], answer: Answer = (_, found, init) => Response.json(found, init)) => {
  const find = router(routes);
  const used = new Map<string, number>();
  return (request: Request) => {
    const start = request.url.indexOf("/", 8) + 1;
    const version = request.url.slice(start, start + 2);
    const found = find(request, "v1/".length);
    if ((version !== "v1" && version !== "v2") || !found) return new Response(null, { status: 404 });
    if (!request.headers.get("accept")?.includes("json")) return new Response(null, { status: 406 });
    const token = request.headers.get("authorization")?.slice(7) ?? "";
    const user = findUser(token);
    if (!user) return new Response(null, { status: 401 });
    const count = (used.get(token) ?? 0) + 1;
    used.set(token, count);
    if (count > LIMIT) return new Response(null, { status: 429 });
    const headers = {
      vary: "Accept",
      "x-ratelimit-limit": `${LIMIT}`,
      "x-ratelimit-remaining": `${LIMIT - count}`,
      "x-ratelimit-reset": `${Math.ceil(Date.now() / 60_000) * 60}`,
    };
    return answer(request, { id: found.id, version, user: user.id }, { headers });
  };
};
