// The related fields of a write: from the names that it gives to the keys that are stored. This runs inside the action,
// so that the other resource's guards see what the route's middleware has set.

import type { Context } from "../../core/contracts/context.ts";
import type { FieldError } from "../../core/contracts/errors.ts";
import { groupBy } from "../../values/group-by.ts";
import { copyData, isData, isSame } from "../../values/plain-data.ts";
import { pointerTo } from "../../values/pointer.ts";
import { valuesNamed } from "../access/lookup.ts";
import type { Plan } from "../plan/plan.ts";
import type { Relation } from "../plan/relation.ts";
import { keyText, targetOfRelation } from "../plan/relation.ts";
import type { AnyRow } from "../repository/repository.ts";
import { visibleRows } from "../view/related.ts";
import type { Mention } from "./related-keys.ts";
import { mentionsIn, refuseFields } from "./related-keys.ts";

/** It says the same of a row that does not exist and of one that the caller may not see. */
const NO_SUCH_ITEM = { code: "not_found", detail: "There is no such item." };
const AMBIGUOUS = { code: "ambiguous", detail: "Several items have this name, so it names none of them." };

/** The item that is being changed, if there is one. It is asked for only where a name fits several rows. */
type Current = () => Promise<AnyRow | undefined>;

/** Puts keys in the place of the names in `ctx.body`, which is one item or a list of them. */
export async function resolveBody(
  plan: Plan,
  relations: readonly Relation[],
  ctx: Context,
  current: Current,
): Promise<void> {
  const { body } = ctx;
  const validated = plan.bodies?.received(ctx)?.value ?? {};
  const unedited = isData(body) ? relations.filter(({ field }) => isSame(body[field], validated[field])) : [];
  const mentions = Array.isArray(body)
    ? body.flatMap((item, at) => mentionsIn(relations, item, [at]))
    : mentionsIn(relations, (body ?? {}) as AnyRow, []);
  await resolve(ctx, relations, mentions, (relation, names) => keysByName(relation, names, ctx), current);
  // What differs from the validated body counts as the app's own edit, and a key is none.
  for (const { field } of unedited) {
    if (field in validated) validated[field] = copyData((body as AnyRow)[field]);
  }
}

/**
 * The same for the changes that an action gives `update`. Under its name a related field takes what a client would
 * send, and under its `source` a key. Where those are one word, it takes either.
 */
export async function resolveChanges(plan: Plan, ctx: Context, given: AnyRow, row: AnyRow): Promise<AnyRow> {
  const relations = storedRelations(plan);
  if (!relations.length) return given;
  const changes = copyData({ ...given });
  const named = relations.filter(({ name, field }) => name !== field && !(name in row) && given[name] !== undefined);
  for (const { name, field } of named) {
    changes[field] = changes[name];
    delete changes[name];
  }
  const keysFor = async (relation: Relation, values: readonly unknown[]) => {
    if (named.includes(relation)) return keysByName(relation, values, ctx);
    const byKey = await keysByKey(relation, values, heldKeys(relations, relation, row), ctx);
    if (relation.name !== relation.field) return byKey;
    const byName = await keysByName(relation, values, ctx);
    const { by } = relation;
    const isNameText = targetOfRelation(relation).addressBy(by).schema.type === "string";
    return values.map((value, at) => {
      // Where only one of the two is text, the value's type says which is meant.
      const isText = typeof value === "string";
      const keys = (byKey[at] ?? []).filter((key) => (typeof key === "string") === isText);
      const others = !by || isNameText === isText ? (byName[at] ?? []) : [];
      return [...new Map([...keys, ...others].map((key) => [keyText(key), key])).values()];
    });
  };
  const changed = relations.filter((each) => named.includes(each) || !isSame(changes[each.field], row[each.field]));
  await resolve(ctx, relations, mentionsIn(changed, changes, []), keysFor, async () => undefined);
  return changes;
}

/** For each name, the keys of the rows that have it and that the caller may see. All share one query. */
export async function keysByName(relation: Relation, names: readonly unknown[], ctx: Context): Promise<unknown[][]> {
  const target = targetOfRelation(relation);
  const address = target.addressBy(relation.by);
  const values = names.map((name) => valuesNamed(target, address, `${name}`, ctx));
  return keysHaving(relation, address.field, values, ctx);
}

/** The same for keys. One that the item `holds` already needs no leave to stay. */
export async function keysByKey(
  relation: Relation,
  keys: readonly unknown[],
  holds: ReadonlyMap<string, unknown>,
  ctx: Context,
): Promise<unknown[][]> {
  const target = targetOfRelation(relation);
  const { key: field } = target;
  const info = [...target.fields.values()].find(({ stored, toStored }) => stored === field && !toStored);
  const isHeld = (key: unknown) => holds.has(keyText(key));
  const readable = (key: unknown) => (info ? valuesNamed(target, { field, ...info }, keyText(key), ctx) : [key]);
  const found = await keysHaving(
    relation,
    field,
    keys.map((key) => (isHeld(key) ? [] : readable(key))),
    ctx,
  );
  return keys.map((key, at) => (isHeld(key) ? [holds.get(keyText(key))] : (found[at] as unknown[])));
}

/** The relations whose keys or rows an item stores, as the app's own code may write them: read-only ones too. */
export function storedRelations({ relations, bodyRelations }: Plan): Relation[] {
  const opened = (relation: Relation): Relation => ({
    ...relation,
    readOnly: false,
    inner: relation.inner.map(opened),
  });
  const byField = new Map([...relations, ...bodyRelations].map((relation) => [relation.field, relation]));
  return [...byField.values()].filter(({ kind, repository }) => kind === "one" || repository).map(opened);
}

async function resolve(
  ctx: Context,
  relations: readonly Relation[],
  all: readonly Mention[],
  keysFor: (relation: Relation, values: readonly unknown[]) => Promise<unknown[][]>,
  current: Current,
): Promise<void> {
  const mentions = all.filter(({ holder, slot }) => holder[slot] !== null);
  const found = new Map<Mention, unknown[]>();
  const look = async ([relation, own]: [Relation, Mention[]]) => {
    const names = own.map(({ holder, slot }) => holder[slot]);
    const keys = await keysFor(relation, names);
    for (const [at, mention] of own.entries()) found.set(mention, keys[at] as unknown[]);
  };
  await Promise.all([...groupBy(mentions, ({ relation }) => relation)].map(look));

  const ambiguous = mentions.filter((mention) => (found.get(mention) as unknown[]).length > 1);
  const item = ambiguous.length ? await current() : undefined;
  if (item) preferHeld(relations, ambiguous, found, item);
  const errors = mentions.flatMap((mention): FieldError[] => {
    const { length } = found.get(mention) as unknown[];
    const pointer = mention.path.map((step) => pointerTo(`${step}`)).join("");
    return length === 1 ? [] : [{ pointer, ...(length ? AMBIGUOUS : NO_SUCH_ITEM) }];
  });
  refuseFields(errors.slice(0, ctx.policies.limits.fields));
  for (const mention of mentions) mention.holder[mention.slot] = found.get(mention)?.[0];
}

/** A name that is sent back as it was shown means the row that it was shown for, though others have it too. */
function preferHeld(
  relations: readonly Relation[],
  ambiguous: readonly Mention[],
  found: Map<Mention, unknown[]>,
  item: AnyRow,
): void {
  for (const [relation, own] of groupBy(ambiguous, (mention) => mention.relation)) {
    const holds = heldKeys(relations, relation, item);
    for (const twins of groupBy(own, ({ holder, slot }) => keyText(holder[slot])).values()) {
      const held = found.get(twins[0] as Mention)?.filter((key) => holds.has(keyText(key))) ?? [];
      const isEachSentBack = relation.kind === "many" && held.length === twins.length;
      if (held.length !== 1 && !isEachSentBack) continue;
      for (const [at, mention] of twins.entries()) found.set(mention, [held[at] ?? held[0]]);
    }
  }
}

function heldKeys(relations: readonly Relation[], relation: Relation, item: AnyRow): Map<string, unknown> {
  const own = mentionsIn(relations, item, []).filter((mention) => mention.relation === relation);
  return new Map(own.map(({ holder, slot }) => [keyText(holder[slot]), holder[slot]]));
}

async function keysHaving(
  relation: Relation,
  field: string,
  values: readonly unknown[][],
  ctx: Context,
): Promise<unknown[][]> {
  const { key } = targetOfRelation(relation);
  const rows = groupBy(await visibleRows(relation, ctx, field, values.flat()), (row) => keyText(row[field]));
  return values.map((own) =>
    [...new Set(own.map(keyText))].flatMap((text) => rows.get(text) ?? []).map((row) => row[key]),
  );
}
