import type { Context } from "../../core/contracts/context.ts";
import { attempt } from "../../core/contracts/maybe-promise.ts";
import type { VersionAdapters, VersionVariant } from "../../core/contracts/policies.ts";
import { responseCheck } from "../../core/door.ts";
import { guardedAround } from "../../schema/guarded.ts";
import { ofItem } from "../../schema/renames.ts";
import { schemaOf, validating } from "../../schema/schemas.ts";
import { asJsonData } from "../../values/json.ts";
import type { Plan } from "../plan/plan.ts";
import type { AnyRow } from "../repository/repository.ts";

/** A route in an older version can tell what would reach the newest schema if a client sent back what it was shown. */
interface Echoing {
  echo?(item: AnyRow, ctx: Context): Promise<unknown>;
}

export function echoOf(ctx: Context): Echoing["echo"] {
  return (ctx.route as Echoing | undefined)?.echo;
}

export function withEchoes(plan: Plan, adapters: VersionAdapters): VersionAdapters {
  const anything = schemaOf(
    () => ({}),
    (value) => ({ value }),
  );
  const asItIs = { ...anything, ...guardedAround(plan.bodies?.whole) };
  return (schemas, versions, served) => {
    const twins = plan.adapters?.(ofItem({ body: asItIs, response: plan.response }), versions, served) ?? [];
    return adapters(schemas, versions, served).map((variant, at): VersionVariant & Echoing => {
      const { body = asItIs, response = plan.response, renamed = {} } = twins[at] ?? {};
      if (response === plan.response) return variant;
      const show = responseCheck(response);
      const echo = async (item: AnyRow, ctx: Context) => {
        const shown = asJsonData(await show(item, ctx)) as AnyRow;
        // A version may ask for more than it shows, such as a password. Then the item goes up without its check.
        for (const unchecked of [false, true]) {
          const raise = () => body["~standard"].validate(shown, validating({ ctx, unchecked }));
          const raised = await attempt(raise, () => ({ issues: [] }));
          if (!raised.issues) return raised.value;
        }
        return Object.fromEntries(Object.entries(shown).map(([name, value]) => [renamed[name] ?? name, value]));
      };
      return { ...variant, echo };
    });
  };
}
