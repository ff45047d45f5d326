import { Breach, checkStatus, checkStored } from "../laws.ts";
import { bodyOf } from "../model/names.ts";
import { withSaved } from "../model/state.ts";
import { Verdict } from "../model/verdict.ts";
import { viewOf } from "../model/view.ts";
import { written } from "../model/write.ts";
import { edited } from "./edits.ts";

/** What the admin changes meanwhile: values that the other caller may not be shown. */
const RIVAL_EDITS = ["price", "visibility", "discount", "cost", "payer", "tag added"];

/** Two callers with different views write one order at once. The result is that of one after the other. */
export async function race(turn) {
  const { setup, view, order, other, itemPath, readState } = turn;
  const rival = { ...turn, user: "ada", version: "v3", body: "PATCH", edits: RIVAL_EDITS.slice(other - 1, other + 1) };
  rival.view = viewOf(setup, view.state, rival);
  if (!order || !rival.view.sees("orders", order)) return;
  // These would move the order out of the other's reach.
  const own = { ...turn, edits: turn.edits.filter((edit) => edit !== "code" && edit !== "owner") };

  const writes = await Promise.all(
    [own, rival].map(async (caller) => {
      const shown = caller.view.item(order);
      const body = edited(caller, shown, caller.body === "PATCH" ? {} : shown);
      const method = caller.body === "PUT" ? "PUT" : "PATCH";
      const answer = await turn.sendAs(caller, method, itemPath, { json: bodyOf(caller.view, body) });
      return { caller, body, method, answer };
    }),
  );
  const state = await readState();
  const breaches = [writes, writes.toReversed()].map((sequence) => breachIn(turn, sequence, state));
  if (breaches.every(Boolean))
    throw new Breach("race", breaches[0].about, breaches.map(({ message }) => message).join(" Or: "));
}

function breachIn({ setup, view, id }, writes, stored) {
  let { state } = view;
  try {
    for (const { caller, body, method, answer } of writes) {
      const [now, verdict] = [viewOf(setup, state, caller), new Verdict()];
      const order = written(now, verdict, now.one("orders", id), body, method === "PUT");
      if (checkStatus(verdict, answer)) state = withSaved(setup, state, [order]);
    }
    checkStored(view.state, stored, state);
  } catch (breach) {
    if (breach instanceof Breach) return breach;
    throw breach;
  }
}
