// The validators across fields, on the item as a write would leave it.

import type { Context } from "../../core/contracts/context.ts";
import { RELATED } from "../../schema/relations.ts";
import type { Merging } from "../../schema/write.ts";
import type { Plan } from "../plan/plan.ts";
import type { Relation } from "../plan/relation.ts";
import { targetOfRelation } from "../plan/relation.ts";
import { keyText } from "../repository/keys.ts";
import type { AnyRow } from "../repository/repository.ts";
import { withRelated } from "../view/related.ts";

export async function checkRules(
  plan: Plan,
  merging: Merging | undefined,
  row: AnyRow,
  how: Parameters<Merging["checkRules"]>[1],
  ctx: Context,
): Promise<void> {
  if (merging?.hasRules) await merging.checkRules(await withNames(plan, row, ctx), how, ctx);
}

/** A validator knows a related item by the name that clients have for it, as it does when a body is read. */
async function withNames({ bodyRelations, key }: Plan, row: AnyRow, ctx: Context): Promise<AnyRow> {
  const named = namedOtherwise(bodyRelations).filter(({ field }) => (row[field] ?? null) !== null);
  if (!named.length) return row;
  const [item] = await withRelated(named, key, [row], ctx);
  return renamed(named, item as AnyRow);
}

/** The relations whose items are not named by their keys as those are stored. */
function namedOtherwise(relations: readonly Relation[]): Relation[] {
  return relations.flatMap((relation) => {
    if (relation.readOnly) return [];
    if (relation.kind === "owned") {
      const inner = namedOtherwise(relation.inner);
      return inner.length ? { ...relation, inner } : [];
    }
    const target = targetOfRelation(relation);
    const { name, field, schema } = target.addressBy(relation.by);
    return field !== target.key || schema.format === "int64" || target.fields.get(name)?.toStored ? relation : [];
  });
}

function renamed(relations: readonly Relation[], item: AnyRow): AnyRow {
  const row = Object.fromEntries(Object.entries(item).filter(([key]) => !key.startsWith(RELATED)));
  for (const { kind, name, field, inner } of relations) {
    if (kind === "owned") row[field] = (item[field] as AnyRow[]).map((each) => renamed(inner, each));
    // A row that the caller may not see has no name, and must not pass for none.
    else if ((item[field] ?? null) !== null) row[field] = (item[RELATED] as AnyRow)[name] ?? keyText(item[field]);
  }
  return row;
}
