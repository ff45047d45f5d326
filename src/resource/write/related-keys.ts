// The related fields of a body: from the names that a client sends to the keys that are stored.

import type { Context } from "../../core/contracts/context.ts";
import { refuse } from "../../core/contracts/errors.ts";
import type { StandardSchema } from "../../core/contracts/schema.ts";
import { memoOf, onceFor } from "../../core/door.ts";
import { keyUnder } from "../../schema/columns.ts";
import { RELATED, RESOLVING } from "../../schema/relations.ts";
import { contextIn, withValidate } from "../../schema/schemas.ts";
import { readAddress } from "../access/lookup.ts";
import type { Relation } from "../plan/relation.ts";
import { keyText, targetOfRelation } from "../plan/relation.ts";
import type { AnyRow, Repository } from "../repository/repository.ts";
import { relatedRowsIn, visibleRows } from "../view/related.ts";

/** It says the same of a row that does not exist and of one that the caller may not see. */
const NO_SUCH_ITEM = "There is no such item.";

/** One place in a body that names a related row. */
interface Mention {
  relation: Relation;
  path: (string | number)[];
  holder: AnyRow;
  slot: string | number;
}

/** The same schema, which then looks up the rows that a body names. */
export function resolving(schema: StandardSchema, relations: readonly Relation[]): StandardSchema {
  if (!relations.length) return schema;
  return withValidate(schema, async (sent, options) => {
    const ctx = contextIn(options);
    memoOf(ctx).set(RESOLVING, true);
    const reading = schema["~standard"].validate(sent, options);
    memoOf(ctx).delete(RESOLVING);
    const result = await reading;
    if (result.issues) return result;
    const mentions = mentionsIn(relations, result.value as AnyRow, []).filter(
      ({ holder, slot }) => holder[slot] !== null,
    );
    const keys = await Promise.all(mentions.map(({ relation, holder, slot }) => keyFor(relation, holder[slot], ctx)));
    for (const [at, { holder, slot }] of mentions.entries()) holder[slot] = keys[at];
    const unknown = mentions.filter((_, at) => keys[at] === undefined);
    return unknown.length
      ? { issues: unknown.map(({ path }) => ({ code: "not_found", message: NO_SUCH_ITEM, path })) }
      : result;
  });
}

/** A serializer lets null pass, since it may be what a row that the caller cannot see was shown as. Here it is not. */
export function demandRelated(relations: readonly Relation[], values: AnyRow): void {
  const errors = mentionsIn(relations, values, [])
    .filter(({ relation, holder, slot }) => holder[slot] === null && !relation.mayBeNone)
    .map(({ path }) => ({ pointer: `/${path.join("/")}`, code: "null", detail: "This field may not be null." }));
  const [first] = errors;
  if (first) refuse(422, "invalid_body", `Invalid body: ${first.pointer}: ${first.detail}`, { errors });
}

/** The changes, with the related rows of `item` that the caller cannot see, and so has not meant to remove. */
export function withUnseen(relations: readonly Relation[], item: AnyRow, given: AnyRow): AnyRow {
  const changes = { ...given };
  for (const relation of relations.filter(({ field }) => field in changes)) {
    const { kind, field, inner, repository } = relation;
    if (kind === "owned") {
      const key = keyUnder(repository as Repository, relation.from as string);
      const stored = new Map((item[field] as AnyRow[]).map((row) => [keyText(row[key]), row]));
      changes[field] = ((changes[field] ?? []) as AnyRow[]).map((row) =>
        withUnseen(inner, stored.get(keyText(row[key])) ?? {}, row),
      );
      continue;
    }
    // What a response never shows is not hidden from this caller, and a write replaces it.
    if (!(relation.name in Object(item[RELATED]))) continue;
    const seen = new Set(relatedRowsIn(item, relation).map((row) => keyText(row[targetOfRelation(relation).key])));
    const unseen = [item[field] ?? []].flat().filter((key) => !seen.has(keyText(key)));
    if (kind === "many") changes[field] = [...((changes[field] ?? []) as unknown[]), ...unseen];
    else changes[field] ??= unseen[0] ?? null;
  }
  return changes;
}

function mentionsIn(relations: readonly Relation[], holder: AnyRow, before: Mention["path"]): Mention[] {
  return relations.flatMap((relation): Mention[] => {
    const { kind, name, field, readOnly, inner } = relation;
    if (readOnly || holder[field] === undefined) return [];
    if (kind === "one") return [{ relation, path: [...before, name], holder, slot: field }];
    const list = (holder[field] ?? []) as AnyRow[];
    return list.flatMap((each, at) =>
      kind === "owned"
        ? mentionsIn(inner, each, [...before, name, at])
        : [{ relation, path: [...before, name, at], holder: list as object as AnyRow, slot: at }],
    );
  });
}

/** The names that a request asks for at one moment, such as those of all its lines, share one query. */
async function keyFor(relation: Relation, sent: unknown, ctx: Context): Promise<unknown> {
  const target = targetOfRelation(relation);
  const { field, schema } = target.addressBy(relation.by);
  const outcome = readAddress(`${sent}`, { type: schema.type, format: schema.format });
  if (outcome.message !== undefined) return undefined;
  const batch = onceFor(ctx, relation, () => {
    const names: unknown[] = [];
    const keys = Promise.resolve().then(async () => {
      memoOf(ctx).delete(relation);
      const rows = await visibleRows(relation, ctx, field, names);
      return new Map(rows.map((row) => [keyText(row[field]), row[target.key]]));
    });
    return { names, keys };
  });
  batch.names.push(outcome.value);
  return (await batch.keys).get(keyText(outcome.value));
}
