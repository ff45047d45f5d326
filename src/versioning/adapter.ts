import type { Context } from "../core/contracts/context.ts";
import type { StandardSchema, TwoWaySchema } from "../core/contracts/schema.ts";

/** How one version differs from the next. The functions get plain data, whose type is yours to declare. */
export interface VersionAdapter {
  /** Fields that only changed their name: `{ old: "new", "lines.price": "lines.cost" }`. Documents and error pointers follow by themselves. */
  renamed?: Record<string, string>;
  /** Turns this version's body into the next one's, after `renamed`. In a PATCH any field may be missing. */
  up?(body: never, ctx: Context): unknown;
  /** Turns the next version's result into this one's, before `renamed`. */
  down?(result: never, ctx: Context): unknown;
  /** Turns this version's query into the next one's. */
  upQuery?(query: never, ctx: Context): unknown;
  /** This version's own schemas, for its documents. `body` and `query` run first, so errors name its own fields. */
  body?: StandardSchema;
  query?: StandardSchema;
  response?: TwoWaySchema;
}
