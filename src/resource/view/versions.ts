import { misuse } from "../../core/contracts/errors.ts";
import type { VersionVariant } from "../../core/contracts/policies.ts";
import type { TwoWaySchema } from "../../core/contracts/schema.ts";
import { responseCheck } from "../../core/door.ts";
import type { Lowering } from "../../schema/lowering.ts";
import { responseJsonSchemaOf } from "../../schema/schemas.ts";
import type { JsonSchema } from "../../values/json-schema.ts";
import type { View } from "../plan/item-parts.ts";
import type { NameIn } from "../plan/names.ts";
import { namesOf, namesWithin } from "../plan/names.ts";
import type { Plan } from "../plan/plan.ts";
import type { Relation } from "../plan/relation.ts";
import { expandedBelow, isAlwaysExpanded, targetOfRelation } from "../plan/relation.ts";

export function noteView(plan: Plan, schema: TwoWaySchema, variant: Partial<VersionVariant> & Lowering): void {
  const { versions = [""], lower } = variant;
  const view = { schema, show: responseCheck(schema), nameIn: namesOf(variant), lower };
  for (const version of versions) plan.views.set(version, view);
}

export function viewOf({ views, name }: Plan, version: string | undefined): View {
  return (
    views.get(version ?? "") ??
    views.get("") ??
    misuse(`"${name}" cannot be expanded, since it shows no items. Give it "retrieve" or "list".`)
  );
}

/** The JSON Schema of an item, in which each field that `paths` can expand is its key or its object. */
export function withExpandable(
  schema: JsonSchema,
  relations: readonly Relation[],
  paths: readonly string[],
  nameIn: NameIn,
  version: string | undefined,
): JsonSchema {
  if ((!paths.length && !relations.some(isAlwaysExpanded)) || !schema.properties) return schema;
  const properties = { ...schema.properties };
  for (const relation of relations) {
    const below = expandedBelow(relation, paths)?.filter(Boolean);
    const own = properties[nameIn(relation.name)];
    if (!below || !own) continue;
    const each = own.items ?? own;
    const view = relation.kind === "owned" ? undefined : viewOf(targetOfRelation(relation), version);
    const either = view
      ? {
          anyOf: [
            ...(relation.expanded ? (relation.kind === "one" ? [{ type: "null" }] : []) : [each]),
            withExpandable(
              responseJsonSchemaOf(view.schema) ?? {},
              targetOfRelation(relation).relations,
              below,
              view.nameIn,
              version,
            ),
          ],
        }
      : withExpandable(each, relation.inner, below, namesWithin(nameIn, relation.name), version);
    properties[nameIn(relation.name)] = own.items ? { ...own, items: either } : either;
  }
  return { ...schema, properties };
}
