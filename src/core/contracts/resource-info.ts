// What a resource tells a page about one of its routes. Fields have the names of that route's version.

import type { Context } from "./context.ts";
import type { Route } from "./route.ts";

export interface ResourceInfo {
  name: string;
  /** The standard action that the route is, such as `retrieve`. */
  action: string | undefined;
  /** The app wrote its summary. */
  hasOwnSummary: boolean;
  /** The member that holds an item, where an envelope wraps it. */
  envelope: string | undefined;
  /** The fields that can name an item to a person, the best first. */
  labels: readonly string[];
  /** The filters and orderings that would be refused, since this caller sees their field in no row. */
  hiddenFrom(ctx: Context): Promise<string[]>;
  related: readonly RelatedField[];
  owned: readonly OwnedField[];
}

export interface OwnedField {
  name: string;
  /** The member that tells its rows apart. */
  key: string;
  /** Clients give new rows their keys. */
  choosesKeys: boolean;
  /** The rows stay in the order in which they are sent. */
  keepsOrder: boolean;
}

/** Its functions give nothing that the other resource would not show to the caller. */
export interface RelatedField {
  /** `customer`, or in an owned row `lines.product`. */
  path: string;
  /** The member of an expanded item that holds its key. */
  keyName(ctx: Context): string;
  itemsFor(ctx: Context, keys: readonly unknown[]): Promise<RelatedItem[]>;
  /** The first items whose labels hold `text`, or `undefined` if the caller may not list them. */
  search(ctx: Context, text: string, limit: number): Promise<RelatedItem[] | undefined>;
}

export interface RelatedItem {
  key: unknown;
  label: string;
  /** Where it can be retrieved. */
  address?: { route: Route; params: Record<string, string> };
}
