// What a plan holds for showing and taking items.

import type { Context } from "../../core/contracts/context.ts";
import type { MaybePromise } from "../../core/contracts/maybe-promise.ts";
import type { StandardSchema, TwoWaySchema } from "../../core/contracts/schema.ts";
import type { Check } from "../../core/door.ts";
import type { Layout } from "../../schema/layout.ts";
import type { Lowering } from "../../schema/lowering.ts";
import type { Merging } from "../../schema/write.ts";
import type { AnyRow } from "../repository/repository.ts";
import type { NameIn } from "./names.ts";

/** Loads something for all the rows of a response at once, and gives one value for each, in their order. */
export interface Embed<Row = AnyRow, Ctx = Context> {
  (rows: readonly Row[], ctx: Ctx): MaybePromise<readonly unknown[]>;
  /** Internal: the repository that it reads, and the field that chooses the rows. */
  source?: { repository: object; from: string };
}

/** How a resource shows an item in one version, which is how others show it expanded. */
export interface View extends Lowering {
  schema: TwoWaySchema;
  show: Check;
  nameIn: NameIn;
}

/** The schemas of a resource's request bodies, and how what they give lies over a row. */
export interface Bodies {
  whole: StandardSchema;
  partial: StandardSchema;
  layout: Layout;
  patchLayout: Layout;
  /** A field of theirs has permissions. */
  hasGuards: boolean;
  /** Whether the validators across fields wait for the action, since the body may lack hidden fields or related items. */
  rulesWait(ctx: Context): boolean;
  /** Those of a serializer. Another library's schema has judged the whole item by the time that it gives a value. */
  merging: { whole?: Merging; patch?: Merging };
  /** The values to take for a patch, once it is checked together with the row. `before` is as `unchanged` gives it. */
  patched(stored: AnyRow, shown: unknown, ctx: Context): Promise<{ value: unknown; before?: unknown }>;
  /** What the schema of a PUT makes of an item that is sent back unchanged, if it transforms a whole object. */
  unchanged(item: unknown, ctx: Context): Promise<unknown>;
  /** The body as it reached the schema, and as it left it. */
  received(ctx: Context): Received | undefined;
  /** What the client named for one item of the body. For one that the app has put there, that is all which the request holds. */
  sentFor(ctx: Context, item: AnyRow): unknown[];
}

export interface Received {
  sent: unknown;
  /** What the adapters make of a body that names no value, where a field has permissions. */
  blank: unknown;
  value: AnyRow;
  /** Validates another body in the place of this one. Throws a 422. */
  readAgain(sent: unknown): MaybePromise<unknown>;
}

/** Other names for the members of a page. `false` leaves one out, and with `results: false` a page is a bare list. */
export interface Envelope {
  /** Puts each single item under this key, in requests and in responses. */
  item?: string;
  results?: string | false;
  count?: string | false;
  next?: string | false;
  previous?: string | false;
}

/** What a list's handler gives. */
export interface Page<Row> {
  results: readonly Row[];
  count?: number;
  next?: string | null;
  previous?: string | null;
}
