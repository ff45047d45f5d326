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

/** `?fields=` gives nothing that the whole item lacks. */
export async function retrieveFields({ send, view, verdict, order, itemPath }) {
  const names = ["id", "price", "memo", "visibility", "payer"];
  const shown = Object.entries(order ? view.item(order) : {}).filter(([name]) => names.includes(name));
  if (!order) verdict.must("a hidden order", 403, 404);
  if (shown.length < names.length) verdict.may("a field that is not shown", 400, 403);
  const answer = await send("GET", `${itemPath}?fields=${names}`);
  if (checkStatus(verdict, answer)) checkShown(answer.body, Object.fromEntries(shown));
}

export async function list(turn) {
  const { send, verdict, path, expands } = turn;
  const { params, check } = listing(turn);
  const found = [];
  for (let next = `${path}?${params}`; next; ) {
    const answer = await send("GET", next, { expands });
    if (!checkStatus(verdict, answer)) return;
    found.push(...answer.body.results);
    next = answer.body.next;
  }
  check(found);
}

/** An export has what the list has. In CSV, no column is of a field that the caller is never shown. */
export async function exportAll(turn) {
  const { send, setup, view, verdict, path, expands } = turn;
  if (!setup.bulkExport) return;
  const { params, check } = listing(turn);
  const answer = await send("GET", `${path}/export?${params}`, { expands, headers: { accept: "application/json" } });
  if (!checkStatus(verdict, answer)) return;
  check(answer.body);

  const [header] = (await send("GET", `${path}/export?${params}`)).body.split("\r\n");
  const own = { ...view.state.orders[0], owner: view.user.id, lines: [], tags: [], crew: [] };
  const names = Object.keys(spelt(view, view.item(own)));
  const columns = header
    .split(",")
    .map((column) => column.split(".")[0])
    .filter(Boolean);
  checkShown({ columns: `${columns.filter((column) => !names.includes(column))}` }, { columns: "" });
}

/** The parameters that the turn asks a list with, and the check of all the items that it gives. */
function listing(turn) {
  const { setup, view, verdict, query, expands } = turn;
  const ordering = turn.ordering === "tagCount" && !setup.counts ? "" : turn.ordering;
  const { params, passes } = QUERIES[query](turn, verdict);
  if (ordering === "-price") refuseUnseen(view, verdict, "price", orderFields(setup).price);
  const wanted = view
    .all("orders")
    .filter(passes)
    .map((order) => spelt(view, view.item(order, expands)));
  return {
    params: `${params}&ordering=${ordering.replace("title", titleName(view))}`,
    check(items) {
      checkShown(byKey(items), wanted);
      if (ordering) checkOrder(view, ordering, items);
    },
  };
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
    tagCount: view.tagCount,
    "-price": ({ price }) => -price,
    customer__name: ({ customerId }) => view.one("customers", customerId)?.name ?? "",
  }[ordering];
  const values = items.map(({ id }) => rankOf(view.one("orders", id)));
  if (values.some((value, at) => value < values[at - 1])) throw new Breach("shown", "the order of a list", `${values}`);
}

function byKey(items) {
  return items.toSorted((a, b) => a.id - b.id);
}
