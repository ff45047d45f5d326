// The related items that a page names or offers. The resource decides which of them this caller may see.

import type { RelatedField, RelatedItem } from "../core/contracts/resource-info.ts";
import { isVariantOf } from "../core/door.ts";
import { isHidden } from "../schema/guarded.ts";
import { type Html, html } from "../values/html.ts";
import { isData } from "../values/plain-data.ts";
import type { Found } from "./find-header.ts";
import { hrefTo, pathTo } from "./links.ts";
import type { Offer } from "./offered.ts";
import { type Field, itemOf, membersOf, wholeOf } from "./schema-fields.ts";
import { memberOf, type View } from "./view.ts";

/** How many a choice lists, and how many a search gives. */
const MOST_CHOICES = 50;
const MOST_FOUND = 10;

/** Further keys on one page are shown as they are. */
const MOST_LABELLED = 500;

/** One related field, as far as this page needs it. */
export interface Related {
  path: string;
  keyName: string;
  /** Those that the page names, by the text of their keys. */
  items: ReadonlyMap<string, RelatedItem>;
  /** The first that can be chosen, where the caller may list them. */
  choices: readonly Pick<RelatedItem, "key" | "label">[] | undefined;
  hasMore: boolean;
}

export type RelatedByPath = ReadonlyMap<string, Related>;

/** `writes` are those for which the page has forms. */
export async function loadRelated(view: View, writes: readonly Offer[]): Promise<RelatedByPath> {
  const load = async (field: RelatedField): Promise<[string, Related]> => {
    const { path } = field;
    const keyName = field.keyName(view.ctx);
    const keys = namedOnPage(view, path).map((value) => keyIn({ keyName }, value));
    const [items, found] = await Promise.all([
      field.itemsFor(view.ctx, [...new Set(keys)].slice(0, MOST_LABELLED)),
      isChosen(view, writes, path) ? firstOf(view, field, "", MOST_CHOICES) : undefined,
    ]);
    const byKey = new Map(items.map((item) => [`${item.key}`, item]));
    return [path, { path, keyName, items: byKey, choices: found?.choices, hasMore: !!found?.hasMore }];
  };
  return new Map(await Promise.all(fieldsFor(view).map(load)));
}

/** The answer to the script's search, for a field that the page would offer. */
export async function searchRelated(view: View, writes: readonly Offer[], asked: string): Promise<Html> {
  const query = new URLSearchParams(asked);
  const field = fieldsFor(view).find(({ path }) => path === query.get("field") && isChosen(view, writes, path));
  // No database takes a NUL in a text.
  const text = (query.get("text") ?? "").replaceAll("\0", "").trim();
  const found = field && (await firstOf(view, field, text, MOST_FOUND));
  return html`<!doctype html><pre id="found">${found && JSON.stringify(found)}</pre>`;
}

/** The key of a related item, expanded or not. */
export function keyIn(related: Pick<Related, "keyName"> | undefined, value: unknown): unknown {
  return (related && isData(value) ? memberOf(value, related.keyName) : undefined) ?? value;
}

export function labelFor(related: Related | undefined, key: unknown): string {
  return related?.items.get(`${key}`)?.label ?? (isData(key) ? JSON.stringify(key) : `${key}`);
}

/** A related item's label, as a link where it has a page. */
export function relatedLink(view: View, related: Related, value: unknown): Html {
  const key = keyIn(related, value);
  const label = labelFor(related, key);
  const { address } = related.items.get(`${key}`) ?? {};
  const route = address && view.routes.find((each) => isVariantOf(each, address.route));
  let isComplete = true;
  const valueFor = (name: string) => {
    isComplete &&= name in (address?.params ?? {});
    return address?.params[name];
  };
  const path = route && pathTo(view, route, valueFor);
  return path && isComplete ? html`<a href="${hrefTo(view, path, route)}">${label}</a>` : html`${label}`;
}

/** The related field whose keys a filter takes: `tags` for `tags__in`, and none for `tags__name`. */
export function pathOfFilter(name: string): string {
  return name.replace(/__(in|ne)$/, "").replaceAll("__", ".");
}

/** A caller who was turned away, or a server that has failed, costs no more queries. */
function fieldsFor({ resource, status, ctx, hidden }: View): readonly RelatedField[] {
  const isWorthIt = status < 300 || (ctx.method === "GET" && [400, 404, 405].includes(status));
  return isWorthIt ? (resource?.related ?? []).filter(({ path }) => !isHidden(hidden, path)) : [];
}

async function firstOf({ ctx }: View, field: RelatedField, text: string, most: number): Promise<Found | undefined> {
  const items = await field.search(ctx, text, most + 1);
  const choices = items?.slice(0, most).map(({ key, label }) => ({ key, label }));
  return choices && { choices, hasMore: items?.length !== choices.length };
}

function isChosen({ route, resource }: View, writes: readonly Offer[], path: string): boolean {
  const names = path.split(".");
  const paths = resource?.envelope ? [names, [resource.envelope, ...names]] : [names];
  const isInBody = writes.some(({ route: { body }, locked }) =>
    paths.some((each) => hasField(wholeOf(body, locked), each)),
  );
  return isInBody || !!route?.list?.filters?.some((name) => pathOfFilter(name) === path);
}

function hasField(holder: Field, [name, ...rest]: string[]): boolean {
  const member = [...membersOf(holder), ...membersOf(itemOf(holder))].find((each) => each.name === name);
  return !!member && (!rest.length || hasField(member, rest));
}

/** The values of a related field in the page's items and in its filters. */
function namedOnPage({ rows, item, url }: View, path: string): unknown[] {
  let values: unknown[] = rows ?? [item];
  for (const name of path.split(".")) values = values.flatMap((value) => memberOf(value, name) ?? []);
  const filtered = [...url.searchParams].filter(([name]) => pathOfFilter(name) === path);
  return [...filtered.flatMap(([, text]) => [text, ...text.split(",")]), ...values];
}
