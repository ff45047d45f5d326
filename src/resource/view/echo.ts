import type { Context } from "../../core/contracts/context.ts";
import type { RouteExtras } from "../../core/contracts/extras.ts";
import { attempt } from "../../core/contracts/maybe-promise.ts";
import type { VersionAdapters } from "../../core/contracts/policies.ts";
import { extrasOf, responseCheck } from "../../core/door.ts";
import { guardedAround } from "../../schema/guarded.ts";
import { ofItem } from "../../schema/renames.ts";
import { schemaOf, validating } from "../../schema/schemas.ts";
import { asJsonData } from "../../values/json.ts";
import { isData, isSame, valueAt } from "../../values/plain-data.ts";
import type { Plan } from "../plan/plan.ts";
import type { AnyRow } from "../repository/repository.ts";

export function echoOf({ route }: Context): RouteExtras["echo"] {
  return route && extrasOf(route).echo;
}

export function withEchoes(plan: Plan, adapters: VersionAdapters): VersionAdapters {
  const anything = schemaOf(
    () => ({}),
    (value) => ({ value }),
  );
  const asItIs = { ...anything, ...guardedAround(plan.bodies?.whole) };
  return (schemas, versions, served) => {
    const twins = plan.adapters?.(ofItem({ body: asItIs, response: plan.response }), versions, served) ?? [];
    return adapters(schemas, versions, served).map((variant, at) => {
      const { body = asItIs, response = plan.response, renamed = {} } = twins[at] ?? {};
      if (response === plan.response) return variant;
      const show = responseCheck(response);
      const echo = async (item: AnyRow, ctx: Context) => {
        const shown = asJsonData(await show(item, ctx)) as AnyRow;
        const raise = async (value: unknown, unchecked: boolean) => {
          const validate = () => body["~standard"].validate(value, validating({ ctx, unchecked }));
          const raised = await attempt(validate, () => ({ issues: [] }));
          return raised.issues ? undefined : raised.value;
        };
        const checked = await raise(shown, false);
        if (checked !== undefined && ctx.method !== "PUT") return checked;
        // A version may ask for more than it shows, such as a password. Then the item goes up without its check.
        const bare = await raise(shown, true);
        if (checked !== undefined && bare !== undefined && !isSame(checked, bare)) {
          return withoutNamedDefaults(checked, bare, await raise(await sentItem(plan, ctx), true));
        }
        if (checked === undefined && isData(bare) && ctx.method === "PUT") {
          const sent = await sentItem(plan, ctx);
          return withAddedDefaults(bare, await raise(sent, false), await raise(sent, true));
        }
        if ((checked ?? bare) !== undefined) return checked ?? bare;
        return Object.fromEntries(Object.entries(shown).map(([name, value]) => [renamed[name] ?? name, value]));
      };
      return { ...variant, extras: { echo } satisfies RouteExtras };
    });
  };
}

/** Adds what the versions' own bodies have added to a request. The caller has not named it, so it must change nothing. */
function withAddedDefaults(shown: unknown, filled: unknown, sent: unknown): unknown {
  if (Array.isArray(shown) && Array.isArray(filled) && Array.isArray(sent)) {
    return shown.map((item, at) => {
      const place = placeIn(sent, item, at);
      return withAddedDefaults(item, filled[place], sent[place]);
    });
  }
  if (!isData(shown) || !isData(filled) || !isData(sent)) return shown;
  const added = Object.entries(filled).filter(([name]) => !Object.hasOwn(sent, name));
  const own = Object.entries(shown).map(([name, value]) => [name, withAddedDefaults(value, filled[name], sent[name])]);
  return Object.fromEntries([...added, ...own]);
}

/** Where the item that was shown at this position stands in the list that was sent. */
function placeIn(sent: readonly unknown[], item: unknown, at: number): number {
  const id = valueAt(item, ["id"]);
  return id === undefined ? at : sent.findIndex((each) => valueAt(each, ["id"]) === id);
}

/** A request for one link has no body. */
async function sentItem({ envelope }: Plan, ctx: Context): Promise<unknown> {
  const data = await attempt(
    () => ctx.data(),
    () => ({}),
  );
  return envelope.item ? valueAt(data, [envelope.item]) : data;
}

/**
 * A version's own body fills in defaults for what its response lacks, so that a PUT without those leaves them alone.
 * They were never shown, though: a client that names one has not sent it back.
 */
function withoutNamedDefaults(filled: unknown, bare: unknown, sent: unknown): unknown {
  if (Array.isArray(filled) && Array.isArray(bare) && Array.isArray(sent)) {
    return filled.map((item, at) => withoutNamedDefaults(item, bare[at], sent[placeIn(sent, bare[at], at)]));
  }
  if (!isData(filled) || !isData(bare) || !isData(sent)) return filled;
  const kept = Object.keys(filled).filter((name) => Object.hasOwn(bare, name) || !Object.hasOwn(sent, name));
  return Object.fromEntries(kept.map((name) => [name, withoutNamedDefaults(filled[name], bare[name], sent[name])]));
}
