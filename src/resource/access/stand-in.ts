import type { Context } from "../../core/contracts/context.ts";
import type { Permission } from "../../core/contracts/policies.ts";
import { passGuards } from "../../core/door.ts";
import type { Gate } from "./gate.ts";

/** Charges a write that stands in for another action to that action's throttles, unless it has paid them already. */
export async function chargeAs({ caller, ctx }: Gate): Promise<void> {
  const throttles = caller.policies.throttles.filter((throttle) => !ctx.policies.throttles.includes(throttle));
  if (throttles.length) await passGuards(caller, { throttles });
}

/** The same request, as guards that go by the method would see it if it had this one. */
export function asMethod(ctx: Context, method: string): Context {
  return new Proxy(ctx, { get: (own, key) => (key === "method" ? method : Reflect.get(own, key)) });
}

/** The same permission, which takes every request for one with this method. */
export function judgingAs(permission: Permission, method: string): Permission {
  const { allows, allowsObject, where } = permission;
  return {
    ...permission,
    allows: allows && ((ctx) => allows.call(permission, asMethod(ctx, method))),
    allowsObject: allowsObject && ((ctx, item) => allowsObject.call(permission, asMethod(ctx, method), item)),
    where: where && ((ctx) => where.call(permission, asMethod(ctx, method))),
  };
}
