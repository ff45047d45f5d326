import { createApi } from "../../../dist/index.js";
import { boolean, integer, number, serializer, string } from "../../../dist/serializer/index.js";
import type { Route } from "../../routes.ts";
import { rows } from "./rows.ts";

const Row = serializer({ id: integer(), name: string(), city: string(), rating: number(), open: boolean() });

export default (routes: Route[]) => {
  const api = createApi();
  for (const { method, path } of routes) api.on(method, path, { response: Row.many }, () => rows);
  return api.fetch;
};
