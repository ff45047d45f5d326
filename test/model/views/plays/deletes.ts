import { withDeleted } from "../model/state.ts";
import { checkWrite } from "./outcome.ts";
import { chosenByFilter } from "./queries.ts";

export function remove(turn) {
  if (!turn.order) turn.verdict.must("a hidden order", 403, 404);
  return removing(turn, turn.itemPath, turn.order ? [turn.order] : []);
}

export function removeMany(turn) {
  const { params, orders } = chosenByFilter(turn);
  return removing(turn, `${turn.path}?${params}`, orders);
}

async function removing(turn, path, orders) {
  const { send, setup, view, verdict, readState } = turn;
  if (setup.softDelete === "writable" && !view.user.admin) verdict.must("the permission of delete", 403);
  const answer = await send("DELETE", path);
  const stored = (await readState()).orders;
  const timeOf = (order) => stored.find(({ id }) => id === order.id)?.deletedAt ?? "a time";
  return checkWrite(turn, answer, withDeleted(setup, view.state, orders, timeOf));
}
