// The only file that calls a repository. Whoever wants rows opens a gate, as one caller in one action.

import type { Condition } from "../../core/contracts/condition.ts";
import type { Context } from "../../core/contracts/context.ts";
import { misuse, refuse } from "../../core/contracts/errors.ts";
import type { Permission } from "../../core/contracts/policies.ts";
import type { Route } from "../../core/contracts/route.ts";
import { isRefusal, permits, permitsObject, standIn } from "../../core/request/judge.ts";
import { onceFor } from "../../core/request/memo.ts";
import { NoBatch } from "../../storage/sqlite-driver.ts";
import { counted, countWrites } from "../../storage/writes.ts";
import type { Plan } from "../declare/plan.ts";
import { planIn } from "../declare/plan-in.ts";
import type { ChildWrite } from "../relations/write-steps.ts";
import { changeSteps, insertSteps, ownValues } from "../relations/write-steps.ts";
import type { Engine, JoinedQuery, WriteStep } from "../repository/engine.ts";
import { engineOf, Subquery, workTogether } from "../repository/engine.ts";
import { queryRows } from "../repository/query-rows.ts";
import type { AnyRow, Repository, RowQuery, Rows } from "../repository/repository.ts";
import { allEqual } from "../repository/repository.ts";
import { asSeen, keyIn, notDeleted, typed } from "./conditions.ts";
import { checkedDeleteSteps, deletionMark, removalSteps, updateSteps } from "./item-steps.ts";
import { judged, MOST_JUDGED } from "./judged.ts";
import { lookupValues } from "./lookup.ts";

/** One caller's way to the rows of one resource, under all the guards of one action. */
export class Gate {
  readonly plan: Plan;
  /** The caller as that action's guards see it. */
  readonly caller: Context;
  /** The request that is being answered, which hooks and schemas see. */
  readonly ctx: Context;
  /** The values that all rows within reach share, and that every write sets. */
  readonly pinned: AnyRow;
  /** The rows that exist for the caller, by `parent`, `scope` and `where`. */
  readonly #reach: Condition;

  private constructor(plan: Plan, caller: Context, ctx: Context, pinned: AnyRow, reach: Condition) {
    this.plan = plan;
    this.caller = caller;
    this.ctx = ctx;
    this.pinned = pinned;
    this.#reach = reach;
  }

  /** For a caller who has passed the authenticators and permissions of `caller.route`. A closed parent is a 404. */
  static async open(plan: Plan, caller: Context, ctx: Context = caller, isRelated = false): Promise<Gate> {
    const { pinned, reach } = await reachOf(plan, caller, ctx, isRelated);
    return new Gate(plan, caller, ctx, pinned, reach);
  }

  /** For the rows that another resource's items name. It gives `undefined` if the caller may read none. */
  static openRelated(plan: Plan, ctx: Context, action = plan.guards.related as Route): Promise<Gate | undefined> {
    const open = async () => {
      // The parameter that names this request's own item means nothing to another resource.
      const own = planIn(ctx.route)?.lookup.param;
      const params = Object.fromEntries(Object.entries(ctx.params).filter(([name]) => name !== own));
      const caller = await standIn(ctx, action, params);
      return caller && (await permits(caller)) ? Gate.open(plan, caller, ctx, true) : undefined;
    };
    return onceFor(ctx, action, () => open().catch((error) => (isRefusal(error) ? undefined : Promise.reject(error))));
  }

  /** For a request that stands in for another action. It gives `undefined` if that action would refuse the caller. */
  static async openAs(
    plan: Plan,
    action: Route,
    ctx: Context,
    params: Context["params"] = ctx.params,
  ): Promise<Gate | undefined> {
    const caller = await standIn(ctx, action, params);
    // What stands in for a write carries that write's body.
    if (caller && action === plan.guards.create) Object.assign(caller, { body: ctx.body });
    // The request is judged first, since a scope may count on a user.
    return caller && (await permits(caller)) ? Gate.open(plan, caller, ctx) : undefined;
  }

  /** The row that the path names, if it is within reach. Object permissions are not asked yet. */
  async lookUp(): Promise<AnyRow | undefined> {
    const { lookup } = this.plan;
    const values = lookupValues(this.plan, this.caller.params[lookup.param] as string);
    const named = values.map((value): Condition => ({ field: lookup.field, op: "eq", value }));
    return named.length ? (await this.#find({ where: { or: named }, limit: 1 }))[0] : undefined;
  }

  /** The row that the path names, or a 404, or the refusal of an object permission. */
  async item(): Promise<AnyRow> {
    return this.caller.authorize((await this.lookUp()) ?? refuseMissing(this.plan));
  }

  /** Whether a row that another gate gave is open in this one too. */
  async passes(row: AnyRow): Promise<boolean> {
    return (await permitsObject(this.caller, row)) && (await this.#count(keyIn(this.plan, [row]))) > 0;
  }

  /** The rows within reach that pass `narrowed` and the object permissions. */
  async rows(narrowed: readonly Condition[] = [], joined?: JoinedQuery["joined"]): Promise<Rows> {
    const joins = joined && { joined };
    const { conditions, judges } = await this.permitted();
    const within = (where: Condition = true) => ({ and: [...narrowed, ...conditions, where] });
    if (!judges.length) {
      return {
        find: (query) => this.#find({ ...query, ...joins, where: within(query?.where) }),
        count: (where) => this.#count(within(where)),
      };
    }
    const all = await this.#find({ ...joins, where: within(), limit: MOST_JUDGED + 1 });
    const passed = await judged(this.plan, all, judges, this.caller);
    return {
      find: async (query = {}) => queryRows(passed, { ...query, where: typed(this.plan, query.where) }),
      count: async (where) => queryRows(passed, { where: typed(this.plan, where) }).length,
    };
  }

  /** The rows that `rows()` gives, as conditions for another gate to the same repository. */
  async asConditions(): Promise<Condition[]> {
    const { conditions, judges } = await this.permitted();
    return judges.length ? [keyIn(this.plan, await (await this.rows()).find())] : [this.#reach, ...conditions];
  }

  /** One field of the rows that `rows([where])` gives, for a condition on another repository. */
  async subquery(field: string, where: Condition): Promise<Subquery> {
    return new Subquery(
      this.plan.repository,
      field,
      typed(this.plan, { and: [...(await this.asConditions()), where] }),
    );
  }

  /** The object permissions: as conditions, or where they have none, as judges of single rows. */
  async permitted(): Promise<{ conditions: Condition[]; judges: Permission[] }> {
    const conditions: Condition[] = [];
    const judges: Permission[] = [];
    for (const permission of this.caller.policies.permissions) {
      const condition = await permission.where?.(this.caller);
      if (condition !== undefined) conditions.push(condition);
      else if (permission.allowsObject) judges.push(permission);
    }
    return { conditions, judges };
  }

  /** Inserts the items with their children: all of them, or none. It gives their own rows. */
  async insert(items: readonly AnyRow[]): Promise<AnyRow[]> {
    const { plan } = this;
    const { repository } = plan;
    const rows = items.map((values) => ({ ...ownValues(plan, values), ...this.pinned }));
    const steps = insertSteps(plan, items);
    if (steps.length || rows.length > 1)
      return (await this.#write([{ kind: "insert", repository, rows }, ...steps]))?.[0] ?? [];
    return [await counted(this.ctx, () => repository.insert(rows[0] as AnyRow, ...this.#request), Boolean)];
  }

  /** Takes back an insert of this request, even if the new rows are out of the caller's reach. */
  async undoInsert(rows: readonly AnyRow[]): Promise<void> {
    const { repository, children } = this.plan;
    if (children.length) await this.#write(removalSteps(this.plan, rows), false);
    else await repository.delete(keyIn(this.plan, rows), ...this.#request);
    countWrites(this.ctx, -1);
  }

  /** Takes back an update of this request, unless another has changed those `fields` since. */
  async undoUpdate(written: AnyRow, before: AnyRow, fields: readonly string[]): Promise<void> {
    const { key } = this.plan;
    const valuesIn = (row: AnyRow) => Object.fromEntries(fields.map((field) => [field, row[field] ?? null]));
    const seen = { ...valuesIn(written), [key]: written[key] };
    await this.#update(seen, allEqual(ownValues(this.plan, seen)), valuesIn(before), { keepsKeys: true });
    countWrites(this.ctx, -1);
  }

  /** Changes an item if it still has the values in `seen`, and gives its own row as it now is. */
  update(seen: AnyRow, values: AnyRow): Promise<AnyRow | undefined> {
    return counted(this.ctx, () => this.#update(seen, this.#unchanged([seen]), { ...values, ...this.pinned }), Boolean);
  }

  /** Removes those items that still have the values in `seen` and pass `where`, and gives their number. */
  async delete(seen: readonly AnyRow[], where: Condition = true): Promise<number> {
    const { repository, children, key, softDelete } = this.plan;
    const unchanged = this.#unchanged(seen, where);
    const keys = seen.map((row) => ({ [key]: row[key] }));
    if (children.length) return this.#deleteExpected(seen, unchanged, keys);
    const remove = async () =>
      softDelete
        ? (await repository.update(unchanged, deletionMark(this.plan), ...this.#request)).length
        : repository.delete(unchanged, ...this.#request);
    return counted(this.ctx, remove, Boolean);
  }

  /** The same, but none unless it is all. Only Restline's own repositories make that one step. */
  async deleteAll(seen: readonly AnyRow[], where: Condition): Promise<number> {
    const { plan } = this;
    const inTwoSteps = async () => {
      const isWhole = (await plan.repository.count(this.#unchanged(seen, where), ...this.#request)) === seen.length;
      return isWhole ? this.delete(seen, where) : 0;
    };
    if (!engineOf(plan.repository)) return inTwoSteps();
    const rows = seen.map((row) => ownValues(plan, row));
    return this.#deleteExpected(seen, this.#within({ and: [keyIn(this.plan, seen), where] }), rows).catch((error) =>
      error instanceof NoBatch ? inTwoSteps() : Promise.reject(error),
    );
  }

  /** Those of the rows that are no longer stored, within the caller's reach or out of it. */
  async gone(rows: readonly AnyRow[]): Promise<AnyRow[]> {
    const { repository, key } = this.plan;
    const where = { and: [keyIn(this.plan, rows), notDeleted(this.plan)] };
    const left = new Set((await repository.find({ where }, ...this.#request)).map((row) => row[key]));
    return rows.filter((row) => !left.has(row[key]));
  }

  /** The last arguments of a repository's methods. */
  get #request(): [env: unknown, request: object] {
    return [this.ctx.env, this.ctx];
  }

  async #update(seen: AnyRow, where: Condition, values: AnyRow, how: ChildWrite = {}): Promise<AnyRow | undefined> {
    const { plan } = this;
    const opening = updateSteps(plan, seen, where, values);
    if (!opening) return (await plan.repository.update(where, ownValues(plan, values), ...this.#request))[0];
    const write = async (steps: WriteStep[]) =>
      (await this.#write([...opening, ...steps], false))?.[opening.length - 1]?.[0];
    const steps = changeSteps(plan, seen, values, how);
    return write(steps).catch((error) => {
      // A database checks a unique index row by row, and so refuses two rows that only swap their values.
      const parking =
        isRefusal(error) && error.status === 409 ? changeSteps(plan, seen, values, { ...how, parks: true }) : [];
      if (parking.length <= steps.length) throw error;
      return write(parking).catch((other) => Promise.reject(isRefusal(other) ? error : other));
    });
  }

  async #deleteExpected(seen: readonly AnyRow[], where: Condition, rows: readonly AnyRow[]): Promise<number> {
    return (await this.#write(checkedDeleteSteps(this.plan, seen, where, rows))) ? seen.length : 0;
  }

  #write(steps: readonly WriteStep[], isCounted = true): Promise<AnyRow[][] | undefined> {
    const write = () => (engineOf(this.plan.repository) as Engine).write(steps, ...this.#request);
    return isCounted ? counted(this.ctx, write, Boolean) : write();
  }

  #find(query: JoinedQuery): Promise<AnyRow[]> {
    return this.plan.repository.find({ ...query, where: this.#within(query.where) }, ...this.#request);
  }

  #count(where: Condition): Promise<number> {
    return this.plan.repository.count(this.#within(where), ...this.#request);
  }

  #within(where: Condition = true): Condition {
    return typed(this.plan, { and: [where, this.#reach] });
  }

  #unchanged(items: readonly AnyRow[], where?: Condition): Condition {
    return { and: [asSeen(this.plan, items), this.#within(where)] };
  }
}

/** For `embed`, and for the children of rows that a gate gave. Their repositories are no resources, and have no guards. */
export function findUnguarded<Row extends object, Env>(
  repository: Repository<Row, Env>,
  query: RowQuery,
  ctx: { env: Env },
): Promise<Row[]> {
  return repository.find(query, ctx.env, ctx);
}

export function refuseMissing({ name }: Plan): never {
  refuse(404, "not_found", `There is no such item in ${name}.`, { extensions: { resource: name } });
}

/** The rows that exist for a caller, as a condition, and the values that they all share. */
async function reachOf(
  plan: Plan,
  caller: Context,
  ctx: Context,
  isRelated: boolean,
): Promise<{ reach: Condition; pinned: AnyRow }> {
  // A related row is named by its key alone, so unless the path names a parent, it may lie under any that is open.
  const anyParent =
    isRelated && plan.parent && !(plan.parent.param in caller.params) && (await underOpenParent(plan, ctx));
  const parent = plan.parent && !anyParent ? { [plan.parent.field]: await parentKey(plan.parent, caller) } : {};
  const scope = plan.scope ? await plan.scope(caller) : {};
  const where = plan.where ? await plan.where(caller) : true;
  if (!scope || where === undefined || Object.values(scope).includes(undefined)) {
    misuse(`The "scope" or "where" of "${plan.name}" gave undefined. Give a value for every caller.`);
  }
  return {
    reach: { and: [anyParent || allEqual(parent), allEqual(scope), where, notDeleted(plan)] },
    pinned: { ...scope, ...parent },
  };
}

/** A parent is judged as a read. */
async function parentKey({ plan, param }: NonNullable<Plan["parent"]>, caller: Context): Promise<unknown> {
  const text = caller.params[param] ?? misuse(`The path has no :${param} by which to find one of "${plan.name}".`);
  // To the parent's permissions and scope, `:id` is the parent's. In this path it is the child's.
  const gate = await Gate.openAs(plan, plan.guards.retrieve as Route, caller, {
    ...caller.params,
    [plan.lookup.param]: text,
  });
  const row = await gate?.lookUp();
  return gate && row && (await permitsObject(gate.caller, row)) ? row[plan.key] : refuseMissing(plan);
}

async function underOpenParent(child: Plan, ctx: Context): Promise<Condition> {
  const { plan, field } = child.parent as NonNullable<Plan["parent"]>;
  const gate = await Gate.openRelated(plan, ctx, plan.guards.retrieve);
  const keys = workTogether(child.repository, plan.repository)
    ? await gate?.subquery(plan.key, true)
    : (await (await gate?.rows())?.find())?.map((row) => row[plan.key]);
  return { field, op: "in", value: keys ?? [] };
}
