import { Breach, checkShown, checkStatus } from "../laws.ts";
import { orderFields } from "../model/fields.ts";
import { spelt, titleName } from "../model/names.ts";
import { QUERIES, refuseUnseen } from "./queries.ts";

export async function retrieve({ send, view, verdict, order, itemPath, expands }, rest = "") {
  if (!order) verdict.must("a hidden order", 403, 404);
  const answer = await send("GET", itemPath + rest, { expands });
  if (checkStatus(verdict, answer)) checkShown(answer.body, spelt(view, view.item(order, expands)));
}

/** An extra action that hands out its item. */
export function peek(turn) {
  return retrieve(turn, "/peek");
}

export async function list(turn) {
  const { send, view, verdict, path, query, ordering, expands } = turn;
  const { params, passes } = QUERIES[query](turn, verdict);
  if (ordering === "-price") refuseUnseen(view, verdict, "price", orderFields(view.setup).price);
  const found = [];
  for (let next = `${path}?${params}&ordering=${ordering.replace("title", titleName(view))}`; next; ) {
    const answer = await send("GET", next, { expands });
    if (!checkStatus(verdict, answer)) return;
    found.push(...answer.body.results);
    next = answer.body.next;
  }
  const wanted = view.all("orders").filter(passes);
  checkShown(
    byKey(found),
    wanted.map((order) => spelt(view, view.item(order, expands))),
  );
  if (ordering) checkOrder(view, ordering, found);
}

/** An extra action that reads the list's rows. */
export async function listIds(turn) {
  const { send, view, verdict, path, query } = turn;
  const { params, passes } = QUERIES[query](turn, verdict);
  const answer = await send("GET", `${path}/ids?${params}`);
  if (!checkStatus(verdict, answer)) return;
  const wanted = view.all("orders").filter(passes);
  checkShown({ ids: answer.body.toSorted((a, b) => a - b) }, { ids: wanted.map(({ id }) => id) });
}

/** An extra action that answers with the list's rows, by the resource's serializer. */
export async function listAll({ send, view, verdict, path }) {
  const answer = await send("GET", `${path}/all`);
  checkStatus(verdict, answer);
  checkShown(
    byKey(answer.body),
    view.all("orders").map((order) => spelt(view, view.item(order))),
  );
}

/** A public route that shared caches may keep, and that can show a customer whom only users see. */
export async function readProfile({ send, verdict }) {
  const answer = await send("GET", "/profiles/1?expand=customer");
  checkStatus(verdict, answer);
  const isShared = /public|s-maxage/.test(answer.headers.get("cache-control"));
  if (answer.body.customer && isShared) throw new Breach("refused", "a shared cache that keeps a guarded row");
}

function checkOrder(view, ordering, items) {
  const rankOf = {
    title: ({ title }) => title,
    "-price": ({ price }) => -price,
    customer__name: ({ customerId }) => view.one("customers", customerId)?.name ?? "",
  }[ordering];
  const values = items.map(({ id }) => rankOf(view.one("orders", id)));
  if (values.some((value, at) => value < values[at - 1])) throw new Breach("shown", "the order of a list", `${values}`);
}

function byKey(items) {
  return items.toSorted((a, b) => a.id - b.id);
}
