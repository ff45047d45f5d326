// Names such as `customer__name` in filters, search and ordering. Each step goes through the other resource's gate.

import type { Condition } from "../../core/contracts/condition.ts";
import type { Context } from "../../core/contracts/context.ts";
import { misuse } from "../../core/contracts/errors.ts";
import type { MaybePromise } from "../../core/contracts/maybe-promise.ts";
import type { TwoWaySchema } from "../../core/contracts/schema.ts";
import { rowsShowing } from "../../schema/field-permissions.ts";
import { targetIn } from "../../schema/relations.ts";
import { countOf, isCountedInPlace } from "../access/counts.ts";
import { findUnguarded, Gate } from "../access/gate.ts";
import { valuesNamed } from "../access/lookup.ts";
import type { FieldInfo } from "../plan/fields.ts";
import { fieldsOf, storedField } from "../plan/fields.ts";
import type { Reached } from "../plan/list-parts.ts";
import type { Plan } from "../plan/plan.ts";
import type { ChildRelation, Counting, Relation } from "../plan/relation.ts";
import { targetOfRelation } from "../plan/relation.ts";
import { COUNTED, Subquery, workTogether } from "../repository/engine.ts";
import type { Repository } from "../repository/repository.ts";
import { mapComparisons } from "../repository/repository.ts";

/** What has fields that a name can reach: a resource, or the rows that one owns. */
export interface Owner {
  repository: Repository;
  fields: ReadonlyMap<string, FieldInfo>;
  relations: readonly Relation[];
  countings?: readonly Counting[];
  /** Its rows cannot be queried along with another repository's, so the keys of related rows are read first. */
  isElsewhere?: boolean;
}

export function reach(owner: Owner, name: string, option: string): Reached {
  const reached = reachField(owner, name, option);
  const [own, further] = [shownInFor(owner, name), reached.shownIn];
  if (!own) return reached;
  return { ...reached, shownIn: async (ctx) => (!further || (await further(ctx)) === true) && own(ctx) };
}

/** Where the field that a name starts with has permissions: the rows in which a caller may see it. */
export function shownInFor({ fields }: Owner, name: string): Reached["shownIn"] {
  const guards = (fields.get(name) ?? fields.get(name.split("__")[0] as string))?.guards;
  return guards?.see.length ? (ctx) => rowsShowing(guards, ctx) : undefined;
}

function reachField(owner: Owner, name: string, option: string): Reached {
  const counting = owner.countings?.find((each) => each.name === name);
  if (counting) return reachCount(owner, counting, option);
  const [head, ...rest] = name.split("__");
  const relation = owner.relations.find((each) => each.name === head && owner.fields.has(each.name));
  if (!relation) return { field: storedField(owner.fields, name, option), info: owner.fields.get(name) as FieldInfo };
  return relation.kind === "owned"
    ? reachOwned(owner, relation, rest.join("__"), option)
    : reachRelated(owner, relation, rest.join("__"), option);
}

function reachCount({ repository, fields }: Owner, counting: Counting, option: string): Reached {
  const demandInPlace = () =>
    isCountedInPlace(repository, counting) ||
    misuse(
      `"${option}" cannot use "${counting.name}". It needs a resource whose rows, and those that it counts, all come from sqlRepository(), or all from memoryRepository().`,
    );
  if (targetIn(counting)) demandInPlace();
  const join = async (ctx: Context) => demandInPlace() && countOf(repository.key, counting, ctx);
  const info = fields.get(counting.name) as FieldInfo;
  return {
    field: COUNTED,
    info: { ...info, optional: false, toStored: counting.exists ? Number : undefined },
    through: async (where, ctx) => (await join(ctx)).passing(where),
    join,
  };
}

function reachOwned(owner: Owner, relation: Relation, name: string, option: string): Reached {
  const { repository, from, item, inner: relations } = relation as ChildRelation;
  const inner = reach({ repository, fields: fieldsOf(item as TwoWaySchema, "output"), relations }, name, option);
  return {
    field: inner.field,
    info: inner.info,
    shownIn: inner.shownIn && (async (ctx) => (await inner.shownIn?.(ctx)) === true),
    through: async (where, ctx) =>
      among(owner.repository.key, new Subquery(repository, from, await narrowed(inner, where, ctx))),
  };
}

function reachRelated(owner: Owner, relation: Relation, name: string, option: string): Reached {
  const { kind, repository: links, from = "", to = "", by } = relation;
  const demandTogether = (target: Plan) => {
    if (workTogether(owner.repository, target.repository)) return target;
    if (owner.isElsewhere && /ordering/i.test(option)) {
      misuse(`"${option}" of listing() cannot reach through "${relation.name}". Use resource() with only: ["list"].`);
    }
    if (owner.isElsewhere) return target;
    misuse(
      `"${option}" cannot reach through "${relation.name}". Both resources need sqlRepository(), or both memoryRepository().`,
    );
  };
  // The key alone needs nothing of a resource that is yet to be declared.
  if (name || targetIn(relation)) demandTogether(targetOfRelation(relation));
  const own = owner.fields.get(relation.name) as FieldInfo;
  const storedKey = (value: unknown, ctx: Context) => {
    const target = targetOfRelation(relation);
    const address = target.addressBy(by);
    return target.converted.has(address.field) ? valuesNamed(target, address, `${value}`, ctx)[0] : value;
  };
  const inner: Reached = name
    ? reach(targetOfRelation(relation), name, option)
    : {
        field: "",
        info: {
          ...own,
          schema: own.schema.items ?? { ...own.schema },
          nullable: true,
          isKey: true,
          toStored: targetIn<Plan>(relation)?.converted.size === 0 ? undefined : storedKey,
        },
      };
  if (inner.info.writeOnly) misuse(`"${option}" names "${relation.name}__${name}", which is write-only. Take it out.`);
  const fieldIn = (target: Plan) => inner.field || target.addressBy(by).field;

  async function subquery(result: (target: Plan) => string, where: Condition, ctx: Context): Promise<Subquery> {
    const target = demandTogether(targetOfRelation(relation));
    const named = mapComparisons(where, (each) => (each.field ? each : { ...each, field: fieldIn(target) }));
    const gate = await Gate.openRelated(target, ctx);
    return gate?.subquery(result(target), named) ?? new Subquery(target.repository, result(target), false);
  }

  async function through(where: Condition, ctx: Context): Promise<Condition> {
    const isReverse = kind === "many" && !links;
    const found = await subquery((target) => (isReverse ? from : target.key), await narrowed(inner, where, ctx), ctx);
    if (owner.isElsewhere) return among(isReverse ? owner.repository.key : relation.field, await valuesOf(found, ctx));
    if (kind === "one") return among(relation.field, found);
    return among(owner.repository.key, links ? new Subquery(links, from, among(to, found)) : found);
  }

  const join = async (ctx: Context) =>
    Object.assign(await subquery(fieldIn, true, ctx), { from: relation.field, key: targetOfRelation(relation).key });
  // The other resource's fields are judged as its own routes would judge them.
  const isShown = async (ctx: Context) => {
    const gate = await Gate.openRelated(targetOfRelation(relation), ctx);
    return !!gate && (await inner.shownIn?.(gate.caller)) === true;
  };
  return {
    field: inner.field,
    info: inner.info,
    shownIn: inner.shownIn && isShown,
    through,
    join: kind === "one" && !inner.through ? join : undefined,
  };
}

/** A condition on the field that was reached, as one on the rows from which it was. */
export function narrowed({ through }: Reached, where: Condition, ctx: Context): MaybePromise<Condition> {
  return through ? through(where, ctx) : where;
}

/** The subquery holds the other resource's guards already. */
async function valuesOf({ repository, field, where }: Subquery, ctx: Context): Promise<unknown[]> {
  const rows = await findUnguarded(repository as Repository, { where }, ctx);
  return [...new Set(rows.flatMap((row) => row[field] ?? []))];
}

function among(field: string, value: Subquery | unknown[]): Condition {
  return { field, op: "in", value };
}
