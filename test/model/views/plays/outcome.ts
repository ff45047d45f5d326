import { Breach, checkShown, checkStatus, checkStored } from "../laws.ts";
import { spelt } from "../model/names.ts";
import { withSaved } from "../model/state.ts";
import { viewOf } from "../model/view.ts";

/** Holds a write to the state that it was to leave, which after a refusal is the one before. Gives the new state. */
export async function checkWrite({ verdict, view, readState }, answer, expected) {
  const isDone = checkStatus(verdict, answer);
  const state = await readState();
  checkStored(view.state, state, isDone ? expected : view.state);
  return isDone ? state : undefined;
}

/** The same for a write that saves `orders`. Gives the caller's new view, and those orders as they are stored. */
export async function checkSaved(turn, answer, orders, otherTables?) {
  const { setup, view, log } = turn;
  const state = await checkWrite(turn, answer, { ...withSaved(setup, view.state, orders), ...otherTables });
  const saved = state ? orders.map(({ code }) => state.orders.find((order) => order.code === code)) : [];
  const [told, keys] = [log.saved, saved.map(({ id }) => id)].map((ids) => `${ids.toSorted()}`);
  if (setup.hooks && told !== keys) throw new Breach("hooks", "afterSave", `It ran for [${told}], not [${keys}].`);
  if (setup.position) for (const [at, order] of saved.entries()) checkLineOrder(view, orders[at], order);
  return state && { view: viewOf(setup, state, turn), saved };
}

/** The same for a write that answers with what it saved. */
export async function checkAnswered(turn, answer, orders, otherTables?) {
  const after = await checkSaved(turn, answer, orders, otherTables);
  if (!after) return undefined;
  const items = after.saved.map((order) => spelt(after.view, after.view.item(order, turn.expands)));
  checkShown([answer.body].flat(), items);
  return after;
}

/** The lines that the caller sees are in the order that was sent. If that is the old one, no hidden line has moved. */
function checkLineOrder(view, expected, actual) {
  const labels = (lines) => `${lines.map(({ label }) => label)}`;
  const shown = ({ lines }) => labels(lines.filter(view.showsLine));
  const before = view.state.orders.find(({ id }) => id === actual.id);
  const detail = `They are ${labels(actual.lines)}.`;
  if (shown(actual) !== shown(expected)) throw new Breach("stored", "the order of lines", detail);
  const hasMoved = before && shown(before) === shown(actual) && labels(before.lines) !== labels(actual.lines);
  if (hasMoved) throw new Breach("kept", "the place of a hidden line", detail);
}
