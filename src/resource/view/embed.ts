import type { Context } from "../../core/contracts/context.ts";
import { comparable } from "../../values/plain-data.ts";
import { findUnguarded } from "../access/gate.ts";
import type { Embed } from "../plan/item-parts.ts";
import { type AnyRow, type Repository, toOrders } from "../repository/repository.ts";

/**
 * Embeds the row of another repository whose key is in `field`, or null. One query serves a whole page.
 *
 * @deprecated Use `related()` from `restline/serializer`, which shows only the rows that the caller may see.
 *
 * @example
 * resource(api, "/animals", { name: "animals", repository, serializer, embed: { zoo: toOne(zoos, "zooId") } });
 */
export function toOne<Related extends object, Env>(
  repository: Repository<Related, Env>,
  field: string,
): Embed<object, { env: Env }> {
  const load: Embed<object, { env: Env }> = async (rows, ctx) => {
    const groups = await groupsOf(repository, repository.key, rows, field, [], ctx);
    return groups.map((group) => group[0] ?? null);
  };
  return Object.assign(load, { source: { repository, from: field } });
}

/**
 * Embeds the rows of another repository whose `field` holds this row's `key` (default: `id`), in one query a page.
 *
 * @deprecated Use `relatedMany()` or `owned()` from `restline/serializer`. This one asks no guards of the rows.
 *
 * @example
 * resource(api, "/zoos", { name: "zoos", repository, serializer, embed: { animals: toMany(animals, "zooId") } });
 */
export function toMany<Related extends object, Env>(
  repository: Repository<Related, Env>,
  field: keyof Related & string,
  { key = "id", ordering = [] }: { key?: string; ordering?: readonly string[] } = {},
): Embed<object, { env: Env }> {
  const load: Embed<object, { env: Env }> = (rows, ctx) =>
    groupsOf(repository, field, rows, key, [...ordering, repository.key], ctx);
  return Object.assign(load, { source: { repository, from: key } });
}

/** Copies of the rows, with what is embedded in them. */
export async function withEmbedded(
  embed: Record<string, Embed> | undefined,
  rows: AnyRow[],
  ctx: Context,
): Promise<AnyRow[]> {
  if (!embed || !rows.length) return rows;
  const loaded = await Promise.all(
    Object.entries(embed).map(async ([name, load]) => [name, await load(rows, ctx)] as const),
  );
  return rows.map((row, at) => ({ ...row, ...Object.fromEntries(loaded.map(([name, values]) => [name, values[at]])) }));
}

async function groupsOf<Related extends object, Env>(
  repository: Repository<Related, Env>,
  field: string,
  rows: readonly object[],
  from: string,
  ordering: readonly string[],
  ctx: { env: Env },
): Promise<Related[][]> {
  const keys = rows.map((row) => comparable((row as AnyRow)[from]));
  const groups = new Map<unknown, Related[]>(keys.filter((key) => key !== null).map((key) => [key, []]));
  const query = { where: { field, op: "in", value: [...groups.keys()] }, orderBy: toOrders(ordering) } as const;
  for (const related of groups.size ? await findUnguarded(repository, query, ctx) : []) {
    groups.get(comparable((related as AnyRow)[field]))?.push(related);
  }
  return keys.map((key) => groups.get(key) ?? []);
}
