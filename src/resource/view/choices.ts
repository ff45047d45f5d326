import type { Context } from "../../core/contracts/context.ts";
import type { Choices } from "../../core/contracts/extras.ts";
import { Gate } from "../access/gate.ts";
import type { FieldInfo } from "../plan/fields.ts";
import type { NameIn } from "../plan/names.ts";
import type { Relation } from "../plan/relation.ts";
import { keyText, targetOfRelation } from "../plan/relation.ts";
import { toOrders } from "../repository/repository.ts";

/** A longer list is no help in a form, which then takes a key. */
const MOST_CHOICES = 200;

/** For a form: by field, the key and the label of each related row that the caller may see. */
export async function choicesOf(relations: readonly Relation[], ctx: Context, nameIn: NameIn): Promise<Choices> {
  const offered = relations.filter(({ resource, readOnly }) => resource && !readOnly);
  const lists = await Promise.all(offered.map((relation) => choicesFor(relation, ctx)));
  return Object.fromEntries(offered.map(({ name }, at) => [nameIn(name), lists[at]]));
}

async function choicesFor(relation: Relation, ctx: Context): Promise<Choices[string]> {
  const target = targetOfRelation(relation);
  // Whoever may retrieve an item by its key may not always list them all.
  if (!target.routes.list) return undefined;
  const gate = await Gate.openRelated(target, ctx);
  const listing = await Gate.openRelated(target, ctx, target.routes.list);
  if (!gate || !listing) return undefined;
  const { field } = target.addressBy(relation.by);
  const isLabel = ([name, { schema, stored, writeOnly }]: [string, FieldInfo]) =>
    stored && !writeOnly && (relation.label ? name === relation.label : schema.type === "string" && stored !== field);
  const label = [...target.fields].find(isLabel)?.[1].stored ?? field;
  const rows = await (await gate.rows(await listing.asConditions())).find({
    orderBy: toOrders([label, target.key]),
    limit: MOST_CHOICES + 1,
  });
  return rows.length > MOST_CHOICES
    ? undefined
    : rows.map((row) => [keyText(row[field]), keyText(row[label] ?? row[field])]);
}
