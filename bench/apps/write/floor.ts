import type { Route } from "../../routes.ts";
import guarded from "../guarded/floor.ts";
import { Order } from "./order.ts";

export default (routes: Route[]) =>
  guarded(routes, async (request, { id }, init) => {
    const { data } = Order.safeParse(await request.json());
    return data ? Response.json({ id, lines: data.lines.length }, init) : new Response(null, { status: 422 });
  });
