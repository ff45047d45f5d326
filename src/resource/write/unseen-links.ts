// A related row that the caller may not see stays linked, whatever the caller writes.

import type { Context } from "../../core/contracts/context.ts";
import { keyUnder } from "../../schema/columns.ts";
import { RELATED } from "../../schema/relations.ts";
import type { Plan } from "../plan/plan.ts";
import type { Relation } from "../plan/relation.ts";
import { keyText, targetOfRelation } from "../plan/relation.ts";
import type { AnyRow, Repository } from "../repository/repository.ts";
import { relatedRowsIn, withRelated } from "../view/related.ts";

/** The item, which then also knows the visible rows of the relations that a body writes under names of its own. */
export async function withBodyRelations(plan: Plan, item: AnyRow, ctx: Context): Promise<AnyRow> {
  const isShownAsItIs = (relation: Relation): boolean =>
    plan.relations.some(
      (shown) =>
        isSameField(shown, relation) &&
        relation.inner.every((inner) => shown.inner.some((other) => isSameField(other, inner))),
    );
  // A key that no response shows was not shown as null, so a null is meant.
  const isShownAtAll = (relation: Relation) =>
    relation.kind !== "one" || plan.relations.some(({ field }) => field === relation.field);
  const written = plan.bodyRelations.filter(isShownAtAll);
  if (written.every(isShownAsItIs)) return item;
  return (await withRelated(written, plan.key, [item], ctx))[0] as AnyRow;
}

/** The lists of links in `item`, with only the keys of the rows that the caller sees. */
export function seenLinks(relations: readonly Relation[], item: AnyRow): AnyRow {
  const lists = relations.filter(({ kind, to }) => kind === "many" && to);
  return Object.fromEntries(lists.map((relation) => [relation.field, keysIn(item, relation).seen]));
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
    } else if (relation.name in Object(item[RELATED])) {
      const { unseen } = keysIn(item, relation);
      if (kind === "many") changes[field] = [...((changes[field] ?? []) as unknown[]), ...unseen];
      else changes[field] ??= unseen[0] ?? null;
    }
  }
  return changes;
}

function keysIn(item: AnyRow, relation: Relation): { seen: unknown[]; unseen: unknown[] } {
  const { key } = targetOfRelation(relation);
  const visible = new Set(relatedRowsIn(item, relation).map((row) => keyText(row[key])));
  const keys = [item[relation.field] ?? []].flat();
  return {
    seen: keys.filter((each) => visible.has(keyText(each))),
    unseen: keys.filter((each) => !visible.has(keyText(each))),
  };
}

function isSameField(one: Relation, other: Relation): boolean {
  return one.name === other.name && one.field === other.field;
}
