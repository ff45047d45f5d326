// An item's owned rows and links, whatever keeps them.

import type { Condition } from "../../core/contracts/condition.ts";
import { keyUnder } from "../../schema/columns.ts";
import type { Children } from "./engine.ts";
import { keyId } from "./keys.ts";
import type { AnyRow, Order } from "./repository.ts";

/** The query for the children of the rows that have these keys. */
export function childQuery(children: Children, keys: readonly unknown[]): { where: Condition; orderBy: Order[] } {
  return { where: { field: children.from, op: "in", value: keys }, orderBy: childOrder(children) };
}

export function childOrder({ repository, from, to, position }: Children): Order[] {
  const fields = [from, ...(position ? [position] : []), to ?? keyUnder(repository, from)];
  return fields.map((field) => ({ field, descending: false }));
}

/** Gives each of `rows` the list of those among `found` that hold its `key`, unless it has the list already. */
export function attachChildren(
  rows: readonly AnyRow[],
  key: string,
  children: Children,
  found: readonly AnyRow[],
): void {
  const { field, from, to } = children;
  const lists = new Map<unknown, unknown[]>();
  for (const row of rows) lists.set(keyId(row[key]), []);
  let owner: unknown;
  let list: unknown[] | undefined;
  for (const child of found) {
    // The children of one row follow each other.
    if (child[from] !== owner) list = lists.get(keyId(child[from]));
    owner = child[from];
    list?.push(to ? child[to] : child);
  }
  for (const row of rows) row[field] ??= lists.get(keyId(row[key]));
}
