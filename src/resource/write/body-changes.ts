import { withoutAdded } from "../../schema/blank.ts";
import { changesOf } from "../../schema/changes.ts";
import type { Layout } from "../../schema/layout.ts";
import type { ValueView, Writer } from "../../schema/write.ts";
import { isSame, valueAt } from "../../values/plain-data.ts";
import type { Gate } from "../access/gate.ts";
import type { Bodies } from "../plan/item-parts.ts";
import type { AnyRow } from "../repository/repository.ts";
import { itemViewOf, refusalsIn } from "../view/item-view.ts";
import { demandFixedUnchanged } from "./fixed-fields.ts";
import type { NewValue } from "./new-fields.ts";
import { demandWritable } from "./new-fields.ts";
import { demandOthersSentBack } from "./others-fields.ts";
import { demandRelated, withoutExpansions } from "./related-keys.ts";
import { demandUnrounded } from "./rounding.ts";
import { checkRules } from "./rules.ts";
import { demandStampsSentBack } from "./stamps.ts";
import { seenLinks, withBodyRelations, withUnseen } from "./unseen-links.ts";
import type { Changes } from "./write-row.ts";

/** What the body of a PUT, or of a PATCH, changes in a row: only what is in this caller's view of it. */
export async function bodyChanges(gate: Gate, row: AnyRow, whole: boolean, loaded?: AnyRow): Promise<Changes> {
  const { plan, ctx } = gate;
  const bodies = plan.bodies as Bodies;
  const layout = whole ? bodies.layout : bodies.patchLayout;
  const { sent: asSent, blank, value: validated = {} } = bodies.received(ctx) ?? {};
  const sent = withoutExpansions(plan.bodyRelations, asSent, ctx);

  const { item: shownItem, ...view } = await itemViewOf(plan, ctx, row, loaded);
  await demandOthersSentBack(plan, ctx, shownItem);
  const item = await withBodyRelations(plan, shownItem, ctx);
  const stored = { ...item, ...row, ...seenLinks(plan.bodyRelations, item) };
  const { value, before } = whole
    ? { value: ctx.body, before: await bodies.unchanged({ ...(sent as AnyRow), ...(view.shown as AnyRow) }, ctx) }
    : await bodies.patched(row, view.shown, ctx);
  const edits = editsOf(ctx.body as AnyRow, validated, value);

  const created = new Map<unknown, [Layout, NewValue]>();
  const writer: Writer = {
    refusalOf: bodies.hasGuards ? await refusalsIn(layout, stored, ctx) : () => undefined,
    noteNew(own, { value, view, path = [], isDefault }) {
      if (!bodies.hasGuards || isDefault) return;
      const named = withoutAdded(view ? view.sent : value, valueAt(blank, path.map(String)));
      created.set(value, [own, { value, sent: named, path }]);
    },
  };
  const clientChanges = (sentBack: ValueView["sentBack"]) =>
    changesOf(layout, stored, {
      value,
      whole,
      writer,
      view: { ...view, sent, before, shownAs: plan.shownAs, sentBack },
    });
  const withTheRest = (byClient: AnyRow) => {
    if (!whole) for (const key of edits.keys) delete byClient[key];
    const byApp = changesOf(layout, stored, { value: edits.values, whole: false });
    return withUnseen(plan.bodyRelations, item, { ...byClient, ...edits.values, ...byApp });
  };

  const byClient = clientChanges(isSentBackWhole(layout, sent, view.shown) ? "untouched" : "kept");
  for (const [own, each] of created.values()) await demandWritable(own, each, ctx);
  const unedited = Object.fromEntries(Object.entries(byClient).filter(([key]) => !edits.keys.includes(key)));
  // What is only sent back is not written, and may be finer than a write could store it.
  const toStore = Object.fromEntries(Object.entries(validated).filter(([key]) => key in byClient));
  await demandUnrounded(plan, layout, { value: toStore, sent }, ctx);
  const written = { layout, sent, changes: unedited };
  demandFixedUnchanged(gate, row, written, whole);
  const needed = withTheRest(byClient);
  const asked = withTheRest(clientChanges("written"));

  // A PUT is all of the item, and has passed its validators as it was sent, unless the caller's view may be narrower.
  const isNarrower = bodies.rulesWait(ctx) || view.isOlderVersion;
  if (!whole || isNarrower) {
    const merged = { ...row, ...asked, ...(whole && secretsIn(layout, value)) };
    const merging = whole ? bodies.merging.whole : bodies.merging.patch;
    await checkRules(plan, merging, merged, { reached: value, inLists: isNarrower }, ctx);
  }
  demandRelated(plan.bodyRelations, needed);
  return { asked, needed, judgeLast: () => demandStampsSentBack(plan, written, row) };
}

/** What a handler of the app's own has changed in the body before it called `standard()`. The view does not bind it. */
function editsOf(body: AnyRow, validated: AnyRow, value: unknown): { keys: string[]; values: AnyRow } {
  const keys = Object.keys({ ...validated, ...body }).filter((key) => !isSame(body[key], validated[key]));
  const entries = keys.filter((key) => key in body).map((key) => [key, valueAt(value, [key])]);
  return { keys, values: Object.fromEntries(entries) };
}

function isSentBackWhole(layout: Layout, sent: unknown, shown: unknown): boolean {
  return layout([]).every(({ name, readOnly }) => readOnly || isSame(valueAt(sent, [name]), valueAt(shown, [name])));
}

/** The write-only values of a body. What is stored for them, such as a hash, is not what a validator expects. */
function secretsIn(layout: Layout, value: unknown): AnyRow {
  const secrets = layout([]).filter(({ writeOnly, guards, path }) => writeOnly && !guards && path.length === 1);
  return Object.fromEntries(secrets.map(({ path }) => [path[0], valueAt(value, path)]));
}
