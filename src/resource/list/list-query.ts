import type { Condition } from "../../core/contracts/condition.ts";
import type { Context } from "../../core/contracts/context.ts";
import { misuse } from "../../core/contracts/errors.ts";
import type { ListInfo } from "../../core/contracts/route.ts";
import type { StandardSchema } from "../../core/contracts/schema.ts";
import type { JsonSchema } from "../../http/json-schema.ts";
import type { Plan } from "../declare/plan.ts";
import { expandParam } from "../relations/expand.ts";
import { narrowed } from "../relations/paths.ts";
import type { JoinedQuery } from "../repository/engine.ts";
import { type AnyRow, type Order, toOrders } from "../repository/repository.ts";
import { type Param, querySchema } from "./params.ts";

/** Each word is a term in the statement for each field that is searched. */
const MOST_WORDS = 32;

/** What one version calls a field of the newest. */
export type NameIn = (name: string) => string;

/** The query of a list in one version. Its output has the newest version's names. */
export function listQuery(
  plan: Plan,
  nameIn: NameIn,
  fields: Param,
): { query: StandardSchema; info: Omit<ListInfo, "rows"> } {
  const narrowing = narrowingParams(plan, nameIn);
  const paging = Object.entries(plan.pagination?.params ?? {});
  const offered = new Map([...plan.ordering.keys()].map((name) => [nameIn(name), name]));
  const entries: [string, Param][] = [
    ...paging.map(([key, schema]): [string, Param] => [key, pagingParam(key, schema)]),
    ...narrowing,
  ];
  // Admin tools ask for the key unless they are told otherwise, and every list ends in that order anyway.
  const keyName = [...plan.fields].find(([, { stored, writeOnly }]) => stored === plan.key && !writeOnly)?.[0];
  const taken = keyName ? new Map([...offered, [nameIn(keyName), keyName]]) : offered;
  const isTaken = (name: string) => narrowing.some(([other]) => other === name);
  if (offered.size || (taken.size && !isTaken("ordering")))
    entries.push(["ordering", { ...orderingParam(taken), unlisted: !offered.size }]);
  entries.push(["fields", fields], ...expandParam(plan, nameIn));
  const params = new Map(entries);
  const twice = entries.find(([name, param]) => params.get(name) !== param);
  if (twice) misuse(`Two query parameters of "${plan.name}" are named "${twice[0]}". Rename one.`);

  const filters = plan.filters.filter(({ unlisted }) => !unlisted).map(({ name, suffix }) => nameIn(name) + suffix);
  const judgeOther = (name: string) => {
    if (name === "ordering") return "This list offers no ordering.";
    const stem = name.split("__")[0];
    const kin = filters.filter((filter) => filter.split("__")[0] === stem);
    return kin.length ? `There is no such filter. Use: ${kin.join(", ")}.` : undefined;
  };
  return {
    query: querySchema(params, judgeOther),
    info: {
      paging: paging.map(([name]) => name),
      filters,
      search: plan.search.length ? "search" : undefined,
      ordering: offered.size ? { param: "ordering", fields: [...offered.keys()] } : undefined,
    },
  };
}

/** The parameters that choose rows: the filters and the search. */
export function narrowingParams({ filters, search }: Plan, nameIn: NameIn): [string, Param][] {
  const params = filters.map(({ name, suffix, schema, unlisted, finish }): [string, Param] => [
    nameIn(name) + suffix,
    { key: name + suffix, schema, unlisted, finish },
  ]);
  const finish = (text: string) =>
    wordsOf(text).length > MOST_WORDS ? { message: `Search for at most ${MOST_WORDS} words.` } : { value: text };
  if (search.length) params.push(["search", { key: "search", schema: { type: "string" }, finish }]);
  return params;
}

/** `?fields=id,name`. The names are those of the response, where it can tell them. */
export function fieldsParam(names: readonly string[] | undefined): Param {
  const items = { type: "string", ...(names && { enum: [...names] }) };
  return { key: "fields", schema: { type: "array", items, description: "The fields to send. Default: all." } };
}

/** One condition for each filter and each search word in the request. */
export async function conditionsOf({ filters, search }: Plan, ctx: Context): Promise<Condition[]> {
  const query = ctx.query as AnyRow;
  const conditions: Condition[] = [];
  for (const { name, suffix, condition } of filters) {
    if (Object.hasOwn(query, name + suffix)) conditions.push(await condition(query[name + suffix] as never, ctx));
  }
  for (const value of search.length ? wordsOf(`${query.search ?? ""}`) : []) {
    const matches = search.map((each) => narrowed(each, { field: each.field, op: "contains", value }, ctx));
    conditions.push({ or: await Promise.all(matches) });
  }
  return conditions;
}

/** The ordering of a request. It ends in the key, since pages over ties would skip and repeat rows. */
export function orderOf({ ordering, defaultOrder, key, comparedAs }: Plan, ctx: Context): Order[] {
  const asked = ctx.query.ordering as string[] | undefined;
  const orders = asked ? toOrders(asked, (name) => ordering.get(name)?.field ?? key) : defaultOrder;
  const all = [...orders, { field: key, descending: orders.at(-1)?.descending }];
  const distinct = [...new Set(all.map(({ field }) => field))].map(
    (field) => all.find((it) => it.field === field) as Order,
  );
  const needed = distinct.slice(0, distinct.findIndex(({ field }) => field === key) + 1);
  return needed.map((order) => {
    const as = comparedAs.get(order.field);
    return as && as !== "day" ? { ...order, as } : order;
  });
}

/** The fields of related rows that an ordering needs. */
export async function joinsOf(
  { ordering }: Plan,
  ctx: Context,
  orderBy: readonly Order[],
): Promise<JoinedQuery["joined"]> {
  let joined: JoinedQuery["joined"];
  for (const { field, join } of ordering.values()) {
    if (join && orderBy.some((order) => order.field === field)) joined = { ...joined, [field]: await join(ctx) };
  }
  return joined;
}

/** A page's `x-also` is a word that it takes besides numbers. Documents keep its plain type. */
function pagingParam(key: string, { "x-also": word, ...schema }: JsonSchema): Param {
  return { key, schema, word: word as string | undefined };
}

function orderingParam(offered: ReadonlyMap<string, string>): Param {
  const items = { type: "string", enum: [...offered.keys()].flatMap((name) => [name, `-${name}`]) };
  return {
    key: "ordering",
    schema: { type: "array", items, description: "The fields to order by. A minus turns one around." },
    finish: (names: string[]) => ({
      value: names.map((name) => name.replace(/[^-].*/, (own) => offered.get(own) ?? own)),
    }),
  };
}

function wordsOf(text: string): string[] {
  return [...new Set(text.match(/\S+/g))];
}
