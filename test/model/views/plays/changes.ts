import { bodyOf } from "../model/names.ts";
import { keyOf, written, writtenTags } from "../model/write.ts";
import { edited } from "./edits.ts";
import { checkAnswered } from "./outcome.ts";

/** A client edits what it was shown, and sends the whole of it or only the edits. */
export async function change(turn) {
  const { send, setup, view, verdict, order, itemPath, expands } = turn;
  if (!order) return changeHidden(turn);
  const shown = view.item(order, expands);
  const body = edited(turn, shown, turn.body === "PATCH" ? {} : shown);
  const method = turn.body === "PUT" ? "PUT" : "PATCH";
  const expected = written(view, verdict, order, body, method === "PUT");
  if (setup.createByPut === "code" && expected.code !== order.code) verdict.may("another address", 422);
  await checkAnswered(turn, await send(method, itemPath, { json: bodyOf(view, body), expands }), [expected]);
}

async function changeHidden(turn) {
  turn.verdict.must("a hidden order", 403, 404);
  await checkAnswered(turn, await turn.send("PATCH", turn.itemPath, { json: { note: "taken" } }), []);
}

/** An extra action gives `update()` a tag that the client has named. */
export function setTag(turn) {
  const { view, verdict, order, other, tag, setup } = turn;
  // The app's own code sees every link, so it may name a hidden one that stays.
  const stays = order?.tags.includes(other) && !view.one("tags", other);
  if (stays) verdict.may("a hidden tag that stays", 422);
  const tags = order && writtenTags({ view: { ...view, has: () => false }, verdict, order }, stays ? [] : [tag]);
  return set(turn, { [setup.splitTags ? "tagIds" : "tags"]: [tag] }, { tags });
}

/** The same with a customer's key, in its column. */
export function setCustomer(turn) {
  const { view, verdict, order, other, customer, setup } = turn;
  const customerId = order?.customerId === other ? other : keyOf(turn, "customers", customer);
  if (order?.customerId === other && !view.one("customers", other)) verdict.may("a hidden customer that stays", 422);
  // The app's own code may skip the serializer's rules, but then a later write could not keep them.
  if (setup.payerRule && order?.payerId === other) return undefined;
  return set(turn, { customerId: other }, { customerId });
}

async function set(turn, changes, stores) {
  const { send, setup, verdict, order, itemPath, user, expands } = turn;
  if (!order) verdict.must("a hidden order", 403, 404);
  const answer = await send("POST", `${itemPath}/set`, { json: { changes }, expands });
  await checkAnswered(turn, answer, [{ ...order, ...stores, ...(setup.hooks && { editedBy: user }) }]);
}
