import type { Context } from "../../core/contracts/context.ts";
import { isRefusal } from "../../core/door.ts";
import { refuseField } from "../../schema/field-permissions.ts";
import type { Layout } from "../../schema/layout.ts";
import type { Plan } from "../plan/plan.ts";
import type { Relation } from "../plan/relation.ts";
import type { AnyRow } from "../repository/repository.ts";
import { refusalAlong, withoutHidden } from "../write/field-refusals.ts";
import { resolveBody } from "../write/resolve.ts";
import { targetOf } from "../write/write-row.ts";
import { inClientTerms } from "./error-pointers.ts";

/** The first step of an action that takes related fields. It comes after the route's middleware, and before any handler. */
export async function resolveRequest(plan: Plan, relations: readonly Relation[], ctx: Context): Promise<void> {
  const layout = guardedLayout(plan, ctx);
  // Whether a name is taken for that of a stored row must not depend on a hidden one.
  const known = async () => (await withoutHidden(layout, await storedItem(plan, ctx), ctx)) as AnyRow | undefined;
  await resolveBody(plan, relations, ctx, known)
    .catch((error) => refuseGuardedFirst(plan, error, ctx))
    .catch((error) => {
      // The errors of one item are turned later, with those of its action.
      throw Array.isArray(ctx.body) ? inClientTerms(error, plan, ctx, "") : error;
    });
}

/** The item in the path, if there is one and it is open to the caller. */
export async function storedItem(plan: Plan, ctx: Context): Promise<AnyRow | undefined> {
  if (!(plan.lookup.param in ctx.params)) return undefined;
  return targetOf(plan, ctx).then(
    ({ row }) => row,
    (error) => (isRefusal(error) ? undefined : Promise.reject(error)),
  );
}

/** A caller who may not write a field gets the same 403, whatever it names there. */
async function refuseGuardedFirst(plan: Plan, error: unknown, ctx: Context): Promise<never> {
  const layout = guardedLayout(plan, ctx);
  if (!layout || !isRefusal(error) || error.status !== 422) throw error;
  const held = { value: ctx.body, stored: await storedItem(plan, ctx) };
  for (const { pointer } of error.problem.errors ?? []) {
    const refusal = await refusalAlong(layout, held, pointer.split("/").slice(1), ctx);
    if (refusal) refuseField(refusal.permission, refusal.path);
  }
  throw error;
}

/** An extra action's body is its own, and was judged as it was read. */
function guardedLayout({ bodies }: Plan, ctx: Context): Layout | undefined {
  if (!bodies?.hasGuards || !bodies.received(ctx)) return undefined;
  return ctx.method === "PATCH" ? bodies.patchLayout : bodies.layout;
}
