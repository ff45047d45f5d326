// A serializer declares relations, and a resource carries them out.

import type { Condition } from "../core/contracts/condition.ts";
import type { Context } from "../core/contracts/context.ts";
import type { MaybePromise } from "../core/contracts/maybe-promise.ts";
import type { TwoWaySchema } from "../core/contracts/schema.ts";
import type { JsonSchema } from "../values/json-schema.ts";

/** The key under which the routes that `resource()` gives hold its plan. */
export const PLAN = "restline.resource";

/** The key under which a row that is about to be shown holds the keys of its related rows, as the caller may see them. */
export const RELATED = "restline.related";

export interface DeclaredRelation {
  kind: "one" | "many" | "owned";
  /** The routes of the other resource, or a function that gives them once they exist. */
  resource?: object;
  /** The field of the other resource by which clients name its items. */
  by?: string;
  /** The field that a form shows for each of them. */
  label?: string;
  /** The rows that hold this item's key in `from`: links, each with the other's key in `to`, or its owned rows. */
  repository?: object;
  from?: string;
  to?: string;
  position?: string;
  /** The fields of the other resource by which its items are listed. */
  ordering?: readonly string[];
  /** Responses always hold the item, and not its key. */
  expanded?: boolean;
  /** Clients give new owned rows their keys. */
  choosesKeys?: boolean;
  /** It has `minItems`. */
  isNeverEmpty?: boolean;
  /** The serializer of an owned row. */
  item?: TwoWaySchema;
}

/** The number of another resource's rows, or of the links to them, that hold this item's key in `from`. */
export interface DeclaredCount extends DeclaredRelation {
  from: string;
  where?: Condition | ((ctx: Context) => MaybePromise<Condition>);
  exists?: boolean;
}

/** What a field needs of a resource's plan. */
export interface Addressable {
  addressBy(name: string | undefined): { name: string; field: string; schema: JsonSchema };
  /** What a version calls one of its fields. */
  nameIn(version: string | undefined, name: string): string;
}

/** The plan of the other resource, or `undefined` while that is yet to be declared. */
export function targetIn<Plan = Addressable>({ resource }: DeclaredRelation): Plan | undefined {
  try {
    return (typeof resource === "function" ? resource() : resource)?.[Symbol.for(PLAN)];
  } catch (error) {
    if (error instanceof ReferenceError) return undefined;
    throw error;
  }
}

/** Set in a request's memo when the response shows rows that its `Last-Modified` does not cover. */
export const PARTIAL_DATE = "restline.partialDate";
