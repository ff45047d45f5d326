// The only file that reads a repository. Whoever wants rows opens a gate, as one caller in one action.

import type { Condition } from "../../core/contracts/condition.ts";
import type { Context } from "../../core/contracts/context.ts";
import { refuse } from "../../core/contracts/errors.ts";
import type { Permission } from "../../core/contracts/policies.ts";
import type { Route } from "../../core/contracts/route.ts";
import { callerAs, isRefusal, onceFor, permitsObject, refuseBy } from "../../core/door.ts";
import type { Plan } from "../plan/plan.ts";
import type { Children, JoinedQuery } from "../repository/engine.ts";
import { Subquery } from "../repository/engine.ts";
import { keyIn } from "../repository/keys.ts";
import { queryRows } from "../repository/query-rows.ts";
import type { AnyRow, Repository, RowQuery, Rows } from "../repository/repository.ts";
import { typed } from "./conditions.ts";
import { judged, MOST_JUDGED } from "./judged.ts";
import { refuseMissing, valuesNamed } from "./lookup.ts";
import type { Reach } from "./reach.ts";
import { reachOf } from "./reach.ts";
import type { RelatedCaller } from "./related-caller.ts";
import { callerForEach, judgeByAddress, relatedCaller } from "./related-caller.ts";

/** One caller's way to the rows of one resource, under all the guards of one action. */
export class Gate {
  readonly plan: Plan;
  /** The caller as that action's guards see it. */
  readonly caller: Context;
  /** The request that is being answered, which hooks and schemas see. */
  readonly ctx: Context;
  /** The values that all rows within reach share, and that every write sets. */
  readonly pinned: AnyRow;
  /** What the resource's `where` gave. */
  readonly where: Condition;
  /** The rows that exist for the caller, by `parent`, `scope` and `where`. */
  readonly #reach: Condition;
  /** Set where the path names no row, though the action's guards expect it to. */
  readonly #related: RelatedCaller | undefined;

  private constructor(
    plan: Plan,
    caller: Context,
    ctx: Context,
    { pinned, where, reach }: Reach,
    related?: RelatedCaller,
  ) {
    this.plan = plan;
    this.caller = caller;
    this.ctx = ctx;
    this.pinned = pinned;
    this.where = where;
    this.#reach = reach;
    this.#related = related;
  }

  /** For a caller who has passed the authenticators and permissions of `caller.route`. A closed parent is a 404. */
  static async open(plan: Plan, caller: Context, ctx: Context = caller): Promise<Gate> {
    return new Gate(plan, caller, ctx, await reachOf(Gate, plan, caller, ctx, false));
  }

  /** For an action on many rows, whose guards are those of an action on one. */
  static async openMany(plan: Plan, ctx: Context): Promise<Gate> {
    const related = (await callerForEach(plan, ctx)) ?? refuseBy({}, ctx);
    return new Gate(plan, ctx, ctx, await reachOf(Gate, plan, ctx, ctx, false), related);
  }

  /** For the rows that another resource's items name. It gives `undefined` if the caller may read none. */
  static openRelated(plan: Plan, ctx: Context, action = plan.guards.related as Route): Promise<Gate | undefined> {
    const open = async () => {
      const related = await relatedCaller(plan, ctx, action);
      if (!related) return undefined;
      const reach = await reachOf(Gate, plan, related.caller, ctx, true);
      return new Gate(plan, related.caller, ctx, reach, action === plan.guards.list ? undefined : related);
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
    // What stands in for a write carries that write's body.
    const body = action === plan.guards.create ? ctx.body : undefined;
    // The request is judged first, since a scope may count on a user.
    const caller = await callerAs(ctx, action, { params, body });
    return caller && Gate.open(plan, caller, ctx);
  }

  /** The row that the path names, if it is within reach. Object permissions are not asked yet. */
  async lookUp(children?: readonly Children[]): Promise<AnyRow | undefined> {
    const { lookup } = this.plan;
    const values = valuesNamed(this.plan, lookup, this.caller.params[lookup.param] as string, this.ctx);
    const named = values.map((value): Condition => ({ field: lookup.field, op: "eq", value }));
    if (!named.length) return undefined;
    const [row, another] = await this.#find({ where: { or: named }, limit: 2, ...(children?.length && { children }) });
    return another ? refuse(409, "ambiguous_address", `This path names several items in ${this.plan.name}.`) : row;
  }

  /** The row that the path names, or a 404, or the refusal of an object permission. */
  async item(children: readonly Children[] = this.plan.children): Promise<AnyRow> {
    return this.caller.authorize((await this.lookUp(children)) ?? refuseMissing(this.plan));
  }

  /** Whether a row that another gate gave is open in this one too. */
  async passes(row: AnyRow): Promise<boolean> {
    return (await permitsObject(this.caller, row)) && (await this.#count(keyIn(this.plan, [row]))) > 0;
  }

  /** Whether rows that this request has written pass a condition. The repository is asked only where they seem not to. */
  async allFit(rows: readonly AnyRow[], condition: Condition): Promise<boolean> {
    const where = typed(this.plan, condition);
    if (queryRows(rows, { where }).length === rows.length) return true;
    return (await this.plan.repository.count({ and: [keyIn(this.plan, rows), where] }, ...this.request)) >= rows.length;
  }

  /** The rows within reach that pass `narrowed` and the object permissions. */
  async rows(
    narrowed: readonly Condition[] = [],
    joined?: JoinedQuery["joined"],
    children?: readonly Children[],
  ): Promise<Rows> {
    const joins = { ...(joined && { joined }), ...(children?.length && { children }) };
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

  /** The rows that `rows()` gives, as conditions for another gate to the same repository. Only those `near` need be right. */
  async asConditions(near: readonly Condition[] = []): Promise<Condition[]> {
    const { conditions, judges } = await this.permitted();
    return judges.length ? [keyIn(this.plan, await (await this.rows(near)).find())] : [this.#reach, ...conditions];
  }

  /** One field of the rows that `rows([where])` gives, for a condition on another repository. */
  async subquery(field: string, where: Condition, near?: readonly Condition[]): Promise<Subquery> {
    return new Subquery(
      this.plan.repository,
      field,
      typed(this.plan, { and: [...(await this.asConditions(near)), where] }),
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
    const related = this.#related;
    const needsAddress = related && (related.byAddress.length || judges.length);
    return { conditions, judges: needsAddress ? [judgeByAddress(this.plan, related, judges)] : judges };
  }

  /** The last arguments of a repository's methods. */
  get request(): [env: unknown, request: object] {
    return [this.ctx.env, this.ctx];
  }

  #find(query: JoinedQuery): Promise<AnyRow[]> {
    return this.plan.repository.find({ ...query, where: this.within(query.where) }, ...this.request);
  }

  #count(where: Condition): Promise<number> {
    return this.plan.repository.count(this.within(where), ...this.request);
  }

  /** `where`, among the rows that exist for the caller. */
  within(where: Condition = true): Condition {
    return typed(this.plan, { and: [where, this.#reach] });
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
