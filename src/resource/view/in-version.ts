// What an older version does not show is not there to be filtered, ordered or searched by.

import type { Context } from "../../core/contracts/context.ts";
import type { MaybePromise } from "../../core/contracts/maybe-promise.ts";
import { after } from "../../core/contracts/maybe-promise.ts";
import { onceFor } from "../../core/door.ts";
import { hasPart } from "../../schema/lowering.ts";
import { outputOf } from "../plan/fields.ts";
import type { Plan } from "../plan/plan.ts";
import { targetOfRelation } from "../plan/relation.ts";

/** Whether the caller's version shows what a name such as `city` or `zoo__city` reaches. */
export function isShownInVersion(plan: Plan, name: string, ctx: Context): MaybePromise<boolean> {
  const path = plan.fields.has(name) ? [name] : name.split("__");
  const [field = "", ...rest] = path;
  const relation = rest.length
    ? plan.relations.find((each) => each.name === field && each.kind !== "owned")
    : undefined;
  const isShownThere = () => !relation || isShownInVersion(targetOfRelation(relation), rest.join("__"), ctx);
  const lower = plan.fields.has(field) ? plan.views.get(ctx.version ?? "")?.lower : undefined;
  if (!lower) return isShownThere();
  const verdicts = onceFor(ctx, lower, () => new Map<string, Promise<boolean>>());
  const verdict = verdicts.get(name) ?? hasPart(lower, outputOf(plan.response), path, ctx);
  verdicts.set(name, verdict);
  return after(verdict, (isShown) => isShown && isShownThere());
}
