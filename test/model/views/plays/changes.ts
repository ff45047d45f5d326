import { FEE } from "../app/hooks.ts";
import { checkShown } from "../laws.ts";
import { bodyOf } from "../model/names.ts";
import { keyOf, written, writtenTags } from "../model/write.ts";
import { edited } from "./edits.ts";
import { checkAnswered, checkSaved } from "./outcome.ts";
import { chosenByFilter } from "./queries.ts";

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

export async function changeMany(turn) {
  const { send, setup, view, verdict, path } = turn;
  if (!setup.bulkUpdate) return;
  const { params, orders } = chosenByFilter(turn);
  const body = edited({ ...turn, order: undefined }, { tags: view.has("dropsTags") ? undefined : [] }, {});
  const expected = orders.map((order) => written(view, verdict, order, body, false));
  if (!orders.length && turn.edits.length) verdict.may("a body that fits no order", 403, 422);
  if (body.code && orders.length > 1) verdict.must("one code for several orders", 409, 422);
  const answer = await send("PATCH", `${path}?${params}`, { json: bodyOf(view, body) });
  if (await checkSaved(turn, answer, expected)) checkShown(answer.body, { count: orders.length });
}

/** An extra action changes the order and its customer's credit, both or neither. */
export async function pay(turn) {
  const { send, setup, view, verdict, order, itemPath, user, expands } = turn;
  if (!setup.furtherWrites) return;
  const customers = view.state.customers.map((row) =>
    row.id === order?.customerId ? { ...row, credit: row.credit - FEE } : row,
  );
  if (!order) verdict.must("a hidden order", 403, 404);
  if (customers.some(({ credit }) => credit < 0)) verdict.must("too little credit", 409);
  const answer = await send("POST", `${itemPath}/pay`, { expands });
  await checkAnswered(turn, answer, [{ ...order, note: "paid", ...(setup.hooks && { editedBy: user }) }], {
    customers,
  });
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
