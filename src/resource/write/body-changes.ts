import type { Context } from "../../core/contracts/context.ts";
import type { Wire } from "../../schema/changes.ts";
import { changesOf } from "../../schema/changes.ts";
import { asJsonData } from "../../values/json.ts";
import { isSame, valueAt } from "../../values/plain-data.ts";
import type { Gate } from "../access/gate.ts";
import type { Bodies } from "../plan/item-parts.ts";
import type { Plan } from "../plan/plan.ts";
import type { AnyRow } from "../repository/repository.ts";
import type { Echoing } from "../view/echo.ts";
import { itemOf } from "../view/items.ts";
import { demandRelated, withUnseen } from "./related-keys.ts";
import type { Changes } from "./write-row.ts";

/** What the body of a PUT, or of a PATCH, changes in a row. */
export async function bodyChanges({ plan, ctx }: Gate, stored: AnyRow, whole: boolean): Promise<Changes> {
  const bodies = plan.bodies as Bodies;
  const { sent, value: validated = {} } = bodies.received(ctx) ?? {};
  const body = ctx.body as AnyRow;
  const item = await itemOf(plan, ctx, stored);
  const shown = await shownOf(plan, ctx, item);
  // A handler of the app's own may have changed the body before it called `standard()`.
  const edited = Object.keys({ ...validated, ...body }).filter((key) => !isSame(body[key], validated[key]));
  const layout = whole ? bodies.layout : bodies.patchLayout;
  const isUntouched = layout([]).every(
    ({ name, readOnly }) => readOnly || isSame(valueAt(sent, [name]), valueAt(shown, [name])),
  );

  const changes: Changes = { asked: {} };
  const layOver = (value: unknown, before?: unknown) => {
    const own = Object.fromEntries(edited.filter((key) => key in body).map((key) => [key, valueAt(value, [key])]));
    const changesBy = (keeps: Wire["keeps"]) => {
      const byClient = changesOf(layout, stored, {
        value,
        whole,
        wire: { sent, shown, before, shownAs: plan.shownAs, keeps },
      });
      if (!whole) for (const key of edited) delete byClient[key];
      const all = { ...byClient, ...own, ...changesOf(layout, stored, { value: own, whole: false }) };
      return plan.bodyRelations.length ? withUnseen(plan.bodyRelations, item, all) : all;
    };
    changes.needed = changesBy(isUntouched ? "all" : "stored");
    changes.asked = changesBy("none");
    return changes.asked;
  };
  if (whole) layOver(body, await bodies.unchanged({ ...(sent as AnyRow), ...(shown as AnyRow) }, ctx));
  else await bodies.merge(stored, shown, ctx, layOver);
  demandRelated(plan.bodyRelations, changes.needed ?? {});
  return changes;
}

/** What a GET gives for the row in the caller's version, by the names of the newest. */
async function shownOf(plan: Plan, ctx: Context, item: AnyRow): Promise<unknown> {
  const { echo } = ctx.route as Echoing;
  try {
    return echo ? await echo(item, ctx) : asJsonData(await plan.represent(item, ctx));
  } catch {
    // A row that cannot be shown can still be mended, and has nothing that a client could send back.
    return undefined;
  }
}
