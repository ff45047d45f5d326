import type { Condition } from "../../core/contracts/condition.ts";
import type { Context } from "../../core/contracts/context.ts";
import { misuse } from "../../core/contracts/errors.ts";
import type { ListInfo } from "../../core/contracts/route.ts";
import type { StandardSchema } from "../../core/contracts/schema.ts";
import type { OtherNames } from "../../schema/renames.ts";
import { translated } from "../../schema/renames.ts";
import type { JsonSchema } from "../../values/json-schema.ts";
import type { Filter } from "../plan/list-parts.ts";
import type { NameIn } from "../plan/names.ts";
import type { Param } from "../plan/param.ts";
import type { Plan } from "../plan/plan.ts";
import type { AnyRow } from "../repository/repository.ts";
import { expandParam } from "../view/expand.ts";
import { demandShown, guardedOrdering, searchCondition } from "./guarded-query.ts";
import { directionParam, orderingParam } from "./ordering.ts";
import { judgeUsualName } from "./param-names.ts";
import { querySchema } from "./params.ts";
import { mayRepeat, shortForms, splitShortForm } from "./spellings.ts";
import { demandShownInVersion } from "./version-query.ts";

/** Each word is a term in the statement for each field that is searched. */
const MOST_WORDS = 32;

/** Whether a version's documents offer a field, or a path to one, by its newest name. */
export type IsOffered = (name: string) => boolean;

/** The query of a list in one version. Its output has the newest version's names. */
export function listQuery(
  plan: Plan,
  nameIn: NameIn,
  fields: Param,
  { otherNames = {}, isOffered = () => true }: OtherNames & { isOffered?: IsOffered } = {},
): { query: StandardSchema; info: Omit<ListInfo, "rows"> } {
  const narrowing = narrowingParams(plan, nameIn, isOffered);
  const paging = Object.entries(plan.pagination?.params ?? {});
  const offered = new Map([...plan.ordering.keys()].map((name) => [nameIn(name), name]));
  const entries: [string, Param][] = [
    ...paging.map(([key, schema]): [string, Param] => [key, pagingParam(key, schema)]),
    ...narrowing,
  ];
  const orderings = [...plan.ordering.keys()].filter(isOffered).map(nameIn);
  // Admin tools ask for the key unless they are told otherwise, and every list ends in that order anyway.
  const keyName = [...plan.fields].find(([, { stored, writeOnly }]) => stored === plan.key && !writeOnly)?.[0];
  const taken = keyName ? new Map([...offered, [nameIn(keyName), keyName]]) : offered;
  const isTaken = (name: string) => narrowing.some(([other]) => other === name);
  const { ordering, direction, search } = plan.paramNames;
  if (offered.size || (taken.size && !isTaken(ordering))) {
    const listedAs = orderingParam(new Map([...taken].filter(([, name]) => isOffered(name)))).schema;
    entries.push([ordering, { ...orderingParam(taken), listedAs, unlisted: !orderings.length }]);
    if (direction) entries.push([direction, directionParam()]);
  }
  entries.push([plan.paramNames.fields, fields], ...expandParam(plan, nameIn));
  const params = new Map(entries);
  const twice = entries.find(
    ([name, param], at) =>
      params.get(name) !== param || entries.findIndex(([, other]) => other.key === param.key) !== at,
  );
  if (twice) misuse(`Two query parameters of "${plan.name}" are named "${twice[0]}". Rename one.`);

  for (const [name, param] of shortForms(plan, params, nameIn)) params.set(name, param);

  const filters = plan.filters
    .filter(({ unlisted, field }) => !unlisted && isOffered(field))
    .map(({ name, suffix }) => nameIn(name) + suffix);
  const isFiltered = (name: string) => filters.some((filter) => filter.split("__")[0] === name.split("__")[0]);
  const judgeOther = (name: string) => {
    if (name === ordering || name === direction) return "This list offers no ordering.";
    const [stem, ending = ""] = splitShortForm(plan, name, nameIn) ?? [name];
    const own = translated(otherNames, stem.replaceAll("__", ".")).replaceAll(".", "__");
    if (own !== stem && isFiltered(own)) return `This version has no "${name}". Send it as "${own}${ending}".`;
    const kin = filters.filter((filter) => filter.split("__")[0] === stem.split("__")[0]);
    return kin.length ? `There is no such filter. Use: ${kin.join(", ")}.` : judgeUsualName(plan, name);
  };
  return {
    query: querySchema(params, { judgeOther, closed: plan.strictQuery }),
    info: {
      paging: paging.map(([name]) => name),
      filters,
      search: plan.search.some(({ name }) => isOffered(name)) ? search : undefined,
      ordering: orderings.length ? { param: ordering, fields: orderings, ...(direction && { direction }) } : undefined,
    },
  };
}

/** The parameters that choose rows: the filters and the search. */
export function narrowingParams(plan: Plan, nameIn: NameIn, isOffered: IsOffered): [string, Param][] {
  const { filters, search, paramNames } = plan;
  const params = filters.map((filter): [string, Param] => {
    const { name, suffix, field, schema, finish } = filter;
    const unlisted = filter.unlisted || !isOffered(field);
    return [nameIn(name) + suffix, { key: name + suffix, schema, unlisted, finish, repeats: mayRepeat(plan, filter) }];
  });
  const finish = (text: string) =>
    wordsOf(text).length > MOST_WORDS ? { message: `Search for at most ${MOST_WORDS} words.` } : { value: text };
  const unlisted = !search.some(({ name }) => isOffered(name));
  if (search.length) params.push([paramNames.search, { key: "search", schema: { type: "string" }, unlisted, finish }]);
  return params;
}

/** `?fields=id,name`. The names are those of the response, where it can tell them. */
export function fieldsParam(names: readonly string[] | undefined): Param {
  const items = { type: "string", ...(names && { enum: [...names] }) };
  return { key: "fields", schema: { type: "array", items, description: "The fields to send. Default: all." } };
}

/** One condition for each filter and each search word in the request. */
export async function conditionsOf(plan: Plan, ctx: Context): Promise<Condition[]> {
  const query = ctx.query as AnyRow;
  const asked = plan.filters.filter(({ name, suffix }) => Object.hasOwn(query, name + suffix));
  if (!asked.length && query.search === undefined && query.ordering === undefined) return [];
  if (ctx.version) await demandShownInVersion(plan, ctx);
  const conditions: Condition[] = [];
  const add = async (filters: readonly Filter[]) => {
    for (const { name, suffix, condition } of filters)
      conditions.push(await condition(query[name + suffix] as never, ctx));
  };
  await add(asked.filter(({ shownIn }) => !shownIn));
  for (const word of plan.search.length ? wordsOf(`${query.search ?? ""}`) : []) {
    conditions.push(await searchCondition(plan, word, ctx));
  }
  const guarded = asked.flatMap(({ name, suffix, shownIn }) =>
    shownIn ? { param: name + suffix, verb: "filter" as const, name, shownIn } : [],
  );
  conditions.push(...(await demandShown(plan, ctx, [...guarded, ...guardedOrdering(plan, ctx)], conditions)));
  await add(asked.filter(({ shownIn }) => shownIn));
  return conditions;
}

/** A page's `x-also` is a word that it takes besides numbers. Documents keep its plain type. */
function pagingParam(key: string, { "x-also": word, ...schema }: JsonSchema): Param {
  return { key, schema, word: word as string | undefined };
}

function wordsOf(text: string): string[] {
  return [...new Set(text.match(/\S+/g))];
}
