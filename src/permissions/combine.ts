import type { Condition } from "../core/contracts/condition.ts";
import type { Context } from "../core/contracts/context.ts";
import { misuse } from "../core/contracts/errors.ts";
import { after, firstResult, type MaybePromise } from "../core/contracts/maybe-promise.ts";
import type { Permission } from "../core/contracts/policies.ts";
import { unlessRefusal } from "../core/door.ts";

/**
 * Passes when one of the permissions does. A branch passes an object only if it also passes the request.
 *
 * @example
 * api.group("/posts", { permissions: [anyOf(userIs((user) => user.admin), isOwner("authorId"))] });
 */
export function anyOf<User, Item, Env>(...branches: Permission<User, Item, Env>[]): Permission<User, Item, Env> {
  return combine(branches, true);
}

/**
 * Passes when all the permissions do. A route's own list means the same, so this is for use inside `anyOf` and `not`.
 *
 * @example
 * anyOf(isAdmin, allOf(isEditor, isOwner("authorId")));
 */
export function allOf<User, Item, Env>(...branches: Permission<User, Item, Env>[]): Permission<User, Item, Env> {
  return combine(branches, false);
}

/**
 * Passes when the permission does not. A verdict that depends on the object waits for the object.
 *
 * @example
 * api.post("/posts/:id/votes", { permissions: [isSignedIn(), not(isOwner("authorId"), "No votes on your own.")] }, vote);
 */
export function not<User, Item, Env>(inner: Permission<User, Item, Env>, detail?: string): Permission<User, Item, Env> {
  checkBranches([inner]);
  if (!inner.allowsObject) return { detail, allows: (ctx) => after(passesRequest(inner, ctx), (passed) => !passed) };
  return {
    detail,
    // A route with no object, such as a create, must still refuse a caller whom `inner` passes at every object.
    allows: async (ctx) => (await conditionOf(inner, ctx)) !== true,
    allowsObject: (ctx, object) => after(passesObject(inner, ctx, object), (passed) => !passed),
    async where(ctx) {
      const condition = await conditionOf(inner, ctx);
      return condition === undefined ? undefined : { not: condition };
    },
  };
}

/** `decisive` is the answer with which one branch settles the matter: true for "any", false for "all". */
function combine<User, Item, Env>(
  branches: Permission<User, Item, Env>[],
  decisive: boolean,
): Permission<User, Item, Env> {
  checkBranches(branches);
  const judge = (test: (branch: Permission<User, Item, Env>) => MaybePromise<boolean>) =>
    after(
      firstResult(branches, (branch) =>
        after(test(branch), (passed) => (!!passed === decisive ? decisive : undefined)),
      ),
      (verdict) => verdict ?? !decisive,
    );
  const combined: Permission<User, Item, Env> = {
    detail: branches.flatMap(({ detail }) => detail ?? []).join(" ") || undefined,
    scopes: decisive ? undefined : branches.flatMap(({ scopes }) => scopes ?? []),
    allows: (ctx) => judge((branch) => passesRequest(branch, ctx)),
  };
  if (!branches.some((branch) => branch.allowsObject)) return combined;
  return {
    ...combined,
    allowsObject: (ctx, object) => judge((branch) => passesObject(branch, ctx, object)),
    async where(ctx) {
      const conditions = await Promise.all(branches.map((branch) => conditionOf(branch, ctx)));
      if (conditions.includes(decisive)) return decisive;
      if (!conditions.every((condition) => condition !== undefined)) return undefined;
      return decisive ? { or: conditions } : { and: conditions };
    },
  };
}

function checkBranches(branches: readonly { where?: unknown; allowsObject?: unknown }[]): void {
  if (!branches.length || branches.some((branch) => typeof branch !== "object")) {
    misuse("anyOf(), allOf() and not() need permissions. Call each function that makes one.");
  }
  // It would count as a branch that passes every object.
  if (branches.some(({ where, allowsObject }) => where && !allowsObject)) {
    misuse('A permission with "where" needs "allowsObject" too. Add one that says the same of a single object.');
  }
}

function passesRequest<User, Item, Env>(permission: Permission<User, Item, Env>, ctx: Context<Env, User>) {
  return !permission.allows || after(permission.allows(ctx), unlessRefusal);
}

function passesObject<User, Item, Env>(permission: Permission<User, Item, Env>, ctx: Context<Env, User>, object: Item) {
  return after(
    passesRequest(permission, ctx),
    (passed) => passed && (!permission.allowsObject || after(permission.allowsObject(ctx, object), unlessRefusal)),
  );
}

/** The rows that a branch passes, or `undefined` when it can only judge them one by one. */
async function conditionOf<User, Item, Env>(
  permission: Permission<User, Item, Env>,
  ctx: Context<Env, User>,
): Promise<Condition | undefined> {
  if (!(await passesRequest(permission, ctx))) return false;
  return permission.allowsObject ? permission.where?.(ctx) : true;
}
