import { withOrders } from "../model/state.ts";
import { checkWrite } from "./outcome.ts";
import { QUERIES } from "./queries.ts";

export function remove(turn) {
  if (!turn.order) turn.verdict.must("a hidden order", 403, 404);
  return removing(turn, turn.itemPath, turn.order ? [turn.order] : []);
}

export function removeMany(turn) {
  const { view, verdict, path, query } = turn;
  const { params, passes } = QUERIES[query](turn, verdict);
  if (!params) verdict.must("no filter", 400);
  if (query === "search") verdict.may("a search, which is no filter", 400);
  return removing(turn, `${path}?${params}`, view.all("orders").filter(passes));
}

async function removing(turn, path, orders) {
  const { send, setup, view, verdict, readState } = turn;
  if (setup.softDelete === "writable" && !view.user.admin) verdict.must("the permission of delete", 403);
  const answer = await send("DELETE", path);
  if (!setup.softDelete) {
    return checkWrite(
      turn,
      answer,
      withOrders(
        view.state,
        [],
        orders.map(({ id }) => id),
      ),
    );
  }
  const stored = (await readState()).orders;
  const timeOf = (order) => stored.find(({ id }) => id === order.id)?.deletedAt ?? "a time";
  return checkWrite(
    turn,
    answer,
    withOrders(
      view.state,
      orders.map((order) => ({ ...order, deletedAt: timeOf(order) })),
    ),
  );
}
