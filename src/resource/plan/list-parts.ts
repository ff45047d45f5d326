// What a plan holds for its lists.

import type { Condition } from "../../core/contracts/condition.ts";
import type { Context } from "../../core/contracts/context.ts";
import type { MaybePromise } from "../../core/contracts/maybe-promise.ts";
import type { JsonSchema } from "../../values/json-schema.ts";
import type { JoinedQuery } from "../repository/engine.ts";
import type { AnyRow, Order, Rows } from "../repository/repository.ts";
import type { FieldInfo } from "./fields.ts";
import type { Param } from "./param.ts";

/** One query parameter that narrows a list: `name`, then `suffix`. */
export interface Filter {
  name: string;
  suffix: string;
  /** The field that it reads, or the path to one, as the newest version names it. For a function, its own name. */
  field: string;
  schema: JsonSchema;
  condition(value: never, ctx: Context): MaybePromise<Condition>;
  finish?: Param["finish"];
  shownIn?: Reached["shownIn"];
  unlisted?: boolean;
  /** Its condition also takes a list of values, of which a row must have one. */
  takesSeveral?: boolean;
}

/** The stored field that a name stands for. */
export interface Reached {
  field: string;
  info: FieldInfo;
  /** Where it, or a relation on the way, has permissions: the rows in which the caller may see it. */
  shownIn?(ctx: Context): Promise<Condition>;
  /** Where it lies in other rows: the condition that one of those, which the caller may see, passes `where`. */
  through?(where: Condition, ctx: Context): Promise<Condition>;
  /** Where there is one such row: how to get the field's value. */
  join?(ctx: Context): Promise<Join>;
}

/** A field of a related row is joined to each row under its name after this, which no column has. */
export const JOINED = "by.";

export type Join = NonNullable<JoinedQuery["joined"]>[string];

/** What a list's parameters are called. Those that page it are named in its pagination. */
export interface ParamNames {
  /** Default: `ordering`. */
  ordering?: string;
  /** A parameter that says `asc` or `desc`, as in `?sortby=name&order=asc`. Default: none. */
  direction?: string;
  /** Default: `search`. */
  search?: string;
  /** Default: `fields`. */
  fields?: string;
}

/** Cuts a list into pages. */
export interface Pagination<Counts extends boolean = boolean, Names = string> {
  /** The names in `params`. It exists for the type checker alone. */
  names?: Names;
  /** Its query parameters as JSON Schemas, by which they are checked, converted and documented. */
  params: Record<string, JsonSchema>;
  /** Whether its pages have a `count`. */
  counts: Counts;
  /** Its links hold the values that the rows are ordered by. */
  showsOrder?: boolean;
  /** `orderBy` ends in the repository's key, so it leaves no ties. Unless `needsCount`, no count is sent. */
  page(rows: Rows, orderBy: readonly Order[], query: Record<string, unknown>, needsCount?: boolean): Promise<Slice>;
}

export interface Slice {
  results: AnyRow[];
  count?: number;
  /** The query parameters to change for the neighbouring page, if there is one. `undefined` removes a parameter. */
  next?: Record<string, string | number | undefined>;
  previous?: Record<string, string | number | undefined>;
  last?: Record<string, string | number | undefined>;
}
