// The places in a write that name related rows.

import type { FieldError } from "../../core/contracts/errors.ts";
import { refuse } from "../../core/contracts/errors.ts";
import type { StandardSchema } from "../../core/contracts/schema.ts";
import { memoOf } from "../../core/door.ts";
import { keyUnder } from "../../schema/columns.ts";
import { RELATED, RESOLVING } from "../../schema/relations.ts";
import { contextIn, withValidate } from "../../schema/schemas.ts";
import type { Relation } from "../plan/relation.ts";
import { keyText, targetOfRelation } from "../plan/relation.ts";
import type { AnyRow, Repository } from "../repository/repository.ts";
import { relatedRowsIn } from "../view/related.ts";

/** One place in a body that names a related row. */
export interface Mention {
  relation: Relation;
  path: (string | number)[];
  holder: AnyRow;
  slot: string | number;
}

/** The same schema, whose related fields know that a resource will look their rows up. */
export function resolving(schema: StandardSchema, relations: readonly Relation[]): StandardSchema {
  if (!relations.length) return schema;
  return withValidate(schema, (sent, options) => {
    const ctx = contextIn(options);
    memoOf(ctx).set(RESOLVING, true);
    const reading = schema["~standard"].validate(sent, options);
    memoOf(ctx).delete(RESOLVING);
    return reading;
  });
}

/** A serializer lets null pass, since it may be what a row that the caller cannot see was shown as. Here it is not. */
export function demandRelated(relations: readonly Relation[], values: AnyRow): void {
  const errors = mentionsIn(relations, values, [])
    .filter(({ relation, holder, slot }) => holder[slot] === null && !relation.mayBeNone)
    .map(({ path }) => ({ pointer: `/${path.join("/")}`, code: "null", detail: "This field may not be null." }));
  refuseFields(errors);
}

export function refuseFields(errors: FieldError[]): void {
  const [first, ...rest] = errors;
  const others = rest.length ? ` (and ${rest.length} more)` : "";
  if (first) refuse(422, "invalid_body", `Invalid body: ${first.pointer}: ${first.detail}${others}`, { errors });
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

export function mentionsIn(relations: readonly Relation[], holder: AnyRow, before: Mention["path"]): Mention[] {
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
