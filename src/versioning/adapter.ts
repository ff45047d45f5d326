import type { Context } from "../core/contracts/context.ts";
import type { StandardSchema, TwoWaySchema } from "../core/contracts/schema.ts";

/** How one version differs from the next. The functions get plain data, whose type is yours to declare. */
export interface VersionAdapter {
  /** Fields that only changed their name: `{ old: "new", "lines.price": "lines.cost" }`. Documents and error pointers follow by themselves. */
  renamed?: Record<string, string>;
  /**
   * Turns this version's body into the next one's, after `renamed`. In a PATCH any field may be missing. Without this
   * version's own `body`, a form, XML or CSV is not converted, so it is given text. It may give a new object a field
   * that the caller may not write, if it gives the same value for a body that names none.
   */
  up?(body: never, ctx: Context): unknown;
  /**
   * Turns the next version's result into this one's, before `renamed`. To find what it drops, it is also run on stored
   * and made-up items. A field counts as shown if it changes the result, under any name. If this throws on made-up
   * items, it is run on up to eight of the caller's own, at the cost of a query. A plain route has none, so there a body
   * that names another version's field is a 422 until the adapter has a `response`. It is never given the fields that
   * the caller may not see.
   */
  down?(result: never, ctx: Context): unknown;
  /**
   * Turns this version's query into the next one's. On a list, a filter, search or ordering that it overwrites or
   * drops is a 400. It may map a parameter to a field that this version does not show. `?fields=` always takes this
   * version's own names.
   */
  upQuery?(query: never, ctx: Context): unknown;
  /** This version's own schemas, for its documents. `body` and `query` run first, so errors name its own fields. */
  body?: StandardSchema;
  query?: StandardSchema;
  response?: TwoWaySchema;
}
