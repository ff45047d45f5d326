// The only file that calls a repository. Whoever wants rows opens a gate, as one caller in one action.

import type { Condition } from "../../core/contracts/condition.ts";
import type { Context } from "../../core/contracts/context.ts";
import { misuse, refuse } from "../../core/contracts/errors.ts";
import type { Permission } from "../../core/contracts/policies.ts";
import type { Route } from "../../core/contracts/route.ts";
import { permits, permitsObject, standIn } from "../../describe/stand-in.ts";
import { counted, countWrites } from "../../storage/writes.ts";
import type { Plan } from "../declare/plan.ts";
import { queryRows } from "../repository/query-rows.ts";
import type { AnyRow, Repository, RowQuery, Rows } from "../repository/repository.ts";
import { allEqual, engineOf, mapComparisons } from "../repository/repository.ts";
import { lookupValues } from "./lookup.ts";

/** How many rows are loaded for a permission that can only judge them one by one. */
const MOST_JUDGED = 5000;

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
  static async open(plan: Plan, caller: Context, ctx: Context = caller): Promise<Gate> {
    const parent = plan.parent ? { [plan.parent.field]: await parentKey(plan.parent, caller) } : {};
    const scope = plan.scope ? await plan.scope(caller) : {};
    const where = plan.where ? await plan.where(caller) : true;
    if (!scope || where === undefined || Object.values(scope).includes(undefined)) {
      misuse(`The "scope" or "where" of "${plan.name}" gave undefined. Give a value for every caller.`);
    }
    return new Gate(plan, caller, ctx, { ...scope, ...parent }, { and: [allEqual(parent), allEqual(scope), where] });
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
    return (await permitsObject(this.caller, row)) && (await this.#count(this.#keyIn([row]))) > 0;
  }

  /** The rows within reach that pass `narrowed` and the object permissions. */
  async rows(narrowed: readonly Condition[] = []): Promise<Rows> {
    const { conditions, judges } = await this.permitted();
    const within = (where: Condition = true) => ({ and: [...narrowed, ...conditions, where] });
    if (!judges.length) {
      return {
        find: (query) => this.#find({ ...query, where: within(query?.where) }),
        count: (where) => this.#count(within(where)),
      };
    }
    const all = await this.#find({ where: within(), limit: MOST_JUDGED + 1 });
    if (all.length > MOST_JUDGED) {
      misuse(
        `A permission on "${this.plan.name}" would have to judge over ${MOST_JUDGED} rows one by one. Give it a "where".`,
      );
    }
    const passed: AnyRow[] = [];
    for (const row of all) if (await passesAll(judges, this.caller, row)) passed.push(row);
    return {
      find: async (query = {}) => queryRows(passed, { ...query, where: this.#typed(query.where) }),
      count: async (where) => queryRows(passed, { where: this.#typed(where) }).length,
    };
  }

  /** The rows that `rows()` gives, as conditions for another gate to the same repository. */
  async asConditions(): Promise<Condition[]> {
    const { conditions, judges } = await this.permitted();
    return judges.length ? [this.#keyIn(await (await this.rows()).find())] : [this.#reach, ...conditions];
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

  insert(values: AnyRow): Promise<AnyRow> {
    return counted(
      this.ctx,
      () => this.plan.repository.insert({ ...values, ...this.pinned }, ...this.#request),
      () => true,
    );
  }

  /** Takes back an insert of this request, even if the new row is out of the caller's reach. */
  async undoInsert(row: AnyRow): Promise<void> {
    await this.plan.repository.delete(this.#keyIn([row]), ...this.#request);
    countWrites(this.ctx, -1);
  }

  /** Takes back an update of this request, unless another has changed those `fields` since. */
  async undoUpdate(written: AnyRow, before: AnyRow, fields: readonly string[]): Promise<void> {
    const { repository, key } = this.plan;
    const valuesIn = (row: AnyRow) => Object.fromEntries(fields.map((field) => [field, row[field] ?? null]));
    await repository.update(
      allEqual({ ...valuesIn(written), [key]: written[key] }),
      valuesIn(before),
      ...this.#request,
    );
    countWrites(this.ctx, -1);
  }

  /** Changes a row if it still has the values in `seen`, and gives it as it now is. */
  async update(seen: AnyRow, values: AnyRow): Promise<AnyRow | undefined> {
    const write = () =>
      this.plan.repository.update(this.#unchanged([seen]), { ...values, ...this.pinned }, ...this.#request);
    return (await counted(this.ctx, write, (rows) => rows.length > 0))[0];
  }

  /** Removes those rows that still have the values in `seen` and pass `where`, and gives their number. */
  delete(seen: readonly AnyRow[], where: Condition = true): Promise<number> {
    return counted(
      this.ctx,
      () => this.plan.repository.delete(this.#unchanged(seen, where), ...this.#request),
      Boolean,
    );
  }

  /** The same, but none unless it is all. Only Restline's own repositories make that one step. */
  async deleteAll(seen: readonly AnyRow[], where: Condition): Promise<number> {
    const { repository } = this.plan;
    const engine = engineOf(repository);
    if (!engine) {
      const isWhole = (await repository.count(this.#unchanged(seen, where), ...this.#request)) === seen.length;
      return isWhole ? this.delete(seen, where) : 0;
    }
    return (await counted(this.ctx, () => engine.deleteAll(seen, this.#within(where), ...this.#request), Boolean))
      ? seen.length
      : 0;
  }

  /** Those of the rows that are no longer stored, within the caller's reach or out of it. */
  async gone(rows: readonly AnyRow[]): Promise<AnyRow[]> {
    const { repository, key } = this.plan;
    const left = new Set(
      (await repository.find({ where: this.#keyIn(rows) }, ...this.#request)).map((row) => row[key]),
    );
    return rows.filter((row) => !left.has(row[key]));
  }

  /** The last arguments of a repository's methods. */
  get #request(): [env: unknown, request: object] {
    return [this.ctx.env, this.ctx];
  }

  #find(query: RowQuery): Promise<AnyRow[]> {
    return this.plan.repository.find({ ...query, where: this.#within(query.where) }, ...this.#request);
  }

  #count(where: Condition): Promise<number> {
    return this.plan.repository.count(this.#within(where), ...this.#request);
  }

  #within(where: Condition = true): Condition {
    return this.#typed({ and: [where, this.#reach] });
  }

  /** Marks the comparisons of times, whoever wrote them. */
  #typed(where: Condition = true): Condition {
    const { times } = this.plan;
    return mapComparisons(where, (each) => {
      const as = times.get(each.field) ?? (each.value instanceof Date ? "time" : undefined);
      return as && !("position" in each) ? { ...each, as } : each;
    });
  }

  #keyIn(rows: readonly AnyRow[]): Condition {
    return { field: this.plan.key, op: "in", value: rows.map((row) => row[this.plan.key]) };
  }

  #unchanged(seen: readonly AnyRow[], where?: Condition): Condition {
    const isKeysOnly = seen.length > 1 && seen.every((values) => Object.keys(values).length === 1);
    return { and: [isKeysOnly ? this.#keyIn(seen) : { or: seen.map(allEqual) }, this.#within(where)] };
  }
}

/** For `embed`, which reads a repository that is no resource, and so has no guards. */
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

async function passesAll(judges: readonly Permission[], caller: Context, row: AnyRow): Promise<boolean> {
  for (const judge of judges) if (!(await judge.allowsObject?.(caller, row as never))) return false;
  return true;
}
