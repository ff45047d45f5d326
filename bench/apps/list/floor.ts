import type { Route } from "../../routes.ts";
import plain from "../plain/floor.ts";
import { rows } from "./rows.ts";

export default (routes: Route[]) =>
  plain(routes, () => rows.map(({ id, name, city, rating, open }) => ({ id, name, city, rating, open })));
