import { misuse } from "../../core/contracts/errors.ts";
import type { TwoWaySchema } from "../../core/contracts/schema.ts";
import type { DeclaredCount, DeclaredRelation } from "../../schema/relations.ts";
import { targetIn } from "../../schema/relations.ts";
import { workTogether } from "../repository/engine.ts";
import type { AnyRow, Repository } from "../repository/repository.ts";
import type { Plan } from "./plan.ts";

/** A related or owned field of a serializer, or of the rows that one owns. */
export interface Relation extends DeclaredRelation {
  /** Its name in the representation, and in a row. */
  name: string;
  field: string;
  readOnly: boolean;
  /** A body may give it null. */
  mayBeNone: boolean;
  /** It has `permissions`, if only an empty list. */
  statesPermissions: boolean;
  /** The relations of an owned row. */
  inner: readonly Relation[];
}

/** One whose rows lie in another table, and hold the item's key in `from`. */
export interface ChildRelation extends Relation {
  repository: Repository;
  from: string;
}

export interface Counting extends DeclaredCount, Pick<Relation, "name" | "statesPermissions"> {}

/** What is read here of a serializer's fields. */
interface Declared {
  kind: { relation?: DeclaredRelation; count?: DeclaredCount; holdsRelation?: boolean };
  options: { source?: string; readOnly?: boolean; nullable?: boolean; optional?: boolean; permissions?: unknown };
}

export function relationsOf(schema: TwoWaySchema | undefined, isOwned = false): Relation[] {
  const { fields = {} } = (schema?.representation ? schema : {}) as { fields?: Record<string, Declared> };
  return Object.entries(fields).flatMap(([name, { kind, options }]) => {
    const { relation } = kind;
    const { source: field = name, readOnly = false, nullable, optional, permissions } = options;
    if (kind.holdsRelation || (relation && field.includes("."))) {
      misuse(
        `"${name}" has a related field inside an object or a list. Put it at the top, or use owned() or relatedMany().`,
      );
    }
    if (isOwned && (kind.count || (relation && relation.kind !== "one")))
      misuse(`An owned row can have related() fields, but not "${name}". Make it a resource.`);
    if (!relation) return [];
    const inner = relationsOf(relation.item, true);
    return [
      {
        ...relation,
        name,
        field,
        readOnly,
        mayBeNone: !!(nullable || optional),
        statesPermissions: !!permissions,
        inner,
      },
    ];
  });
}

export function countingsOf(schema: TwoWaySchema | undefined): Counting[] {
  const { fields = {} } = (schema?.representation ? schema : {}) as { fields?: Record<string, Declared> };
  return Object.entries(fields).flatMap(([name, { kind, options }]) =>
    kind.count ? { ...kind.count, name, statesPermissions: !!options.permissions } : [],
  );
}

/** The relations whose rows are written and deleted with the item. */
export function childrenAmong(relations: readonly Relation[], name: string, repository: Repository): ChildRelation[] {
  const byField = new Map(relations.filter(isChild).map((relation) => [relation.field, relation]));
  for (const child of byField.values()) {
    if (workTogether(repository, child.repository)) continue;
    misuse(
      `"${name}" cannot write "${child.name}" in one step with its item. Both must come from sqlRepository(), or both from memoryRepository().`,
    );
  }
  return [...byField.values()];
}

export function isChild(relation: Relation): relation is ChildRelation {
  return !!relation.repository;
}

export function targetOfRelation(relation: Relation | Counting): Plan {
  return (
    targetIn<Plan>(relation) ??
    misuse(`"${relation.name}" is related to a resource that is not declared yet. Declare that first.`)
  );
}

export { keyText } from "../repository/keys.ts";

/** The paths that go on from a relation, or `undefined` if none leads through it. */
function pathsBelow({ name }: Relation, paths: readonly string[]): string[] | undefined {
  const own = paths.filter((path) => path.split(".")[0] === name);
  return own.length ? own.map((path) => path.slice(name.length + 1)) : undefined;
}

/** The paths below a relation that are to be expanded, or `undefined` if it is neither asked for nor always expanded. */
export function expandedBelow(relation: Relation, paths: readonly string[]): string[] | undefined {
  return pathsBelow(relation, paths) ?? (isAlwaysExpanded(relation) ? [] : undefined);
}

export function isAlwaysExpanded({ expanded, inner }: Relation): boolean {
  return !!expanded || inner.some(isAlwaysExpanded);
}

/** The values that belong in the item's own row. */
export function ownValues({ children }: Plan, values: AnyRow): AnyRow {
  return Object.fromEntries(Object.entries(values).filter(([name]) => !children.some(({ field }) => field === name)));
}
