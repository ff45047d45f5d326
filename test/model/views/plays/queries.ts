// The conditions that a list may be asked for. Each gives its parameters and which orders pass, going by the view.
import { lineFields, orderFields } from "../model/fields.ts";
import { tagsName, titleName } from "../model/names.ts";

export const QUERIES = {
  everything: () => ({ params: "", passes: () => true }),
  title: ({ view, other }) => ({
    params: `${titleName(view)}=title-${other}`,
    passes: ({ title }) => title === `title-${other}`,
  }),
  "title by its newest name": ({ view, other }, verdict) => {
    if (view.has("renamesTitle")) verdict.must("a filter by a name of another version", 400);
    return { params: `title=title-${other}`, passes: ({ title }) => title === `title-${other}` };
  },
  price: ({ view }, verdict) => {
    refuseUnseen(view, verdict, "price", orderFields(view.setup).price);
    return { params: "price__gte=750", passes: ({ price }) => price >= 750 };
  },
  memo: ({ view, other }, verdict) => ({
    params: `memo=memo ${other}`,
    passes: memoTest(view, verdict, (memo) => memo === `memo ${other}`),
  }),
  search: ({ view }, verdict) => ({ params: "search=memo", passes: memoTest(view, verdict, (memo) => !!memo) }),
  customer: ({ view, other, customer }) => ({
    params: `customer=${customer}`,
    passes: ({ customerId }) => customerId === other && !!view.one("customers", other),
  }),
  "no payer": ({ view }, verdict) => {
    refuseUnseen(view, verdict, "payer", orderFields(view.setup).payer);
    return { params: "payer__isnull=true", passes: ({ payerId }) => !view.one("customers", payerId) };
  },
  "customer's credit": ({ view }, verdict) => {
    if (view.setup.adminCredit && !view.user.admin) verdict.must("a filter on a hidden credit", 400, 403);
    return {
      params: "customer__credit__gte=7002",
      passes: ({ customerId }) => view.one("customers", customerId)?.credit >= 7002,
    };
  },
  tag: ({ view, tag }, verdict) => {
    if (view.has("dropsTags")) verdict.may("a filter on tags that this version lacks", 400);
    const isNamed = (id) => view.related("tags", id) === tag;
    return { params: `${tagsName(view)}=${tag}`, passes: ({ tags }) => tags.some(isNamed) };
  },
  "count of tags": (turn) =>
    turn.setup.counts
      ? { params: "tagCount=1", passes: (order) => turn.view.tagCount(order) === 1 }
      : QUERIES.everything(),
  "a line's cost": ({ view }, verdict) => {
    refuseUnseen(view, verdict, "cost", lineFields(view.setup).cost);
    return { params: "lines__cost=52", passes: ({ lines }) => lines.some(({ cost }) => cost === 52) };
  },
};

/** The orders that the turn's query chooses for a bulk write. */
export function chosenByFilter(turn) {
  const { view, verdict, query } = turn;
  const { params, passes } = QUERIES[query](turn, verdict);
  if (!params) verdict.must("no filter", 400);
  if (query === "search") verdict.may("a search, which is no filter", 400);
  return { params, orders: view.all("orders").filter(passes) };
}

export function refuseUnseen(view, verdict, name, field) {
  if (!view.maySee(field)) verdict.must(`a query on a hidden ${name}`, 400, 403);
  if (view.has(field.droppedBy)) verdict.may(`a query on a ${name} that this version lacks`, 400);
}

/** A memo that only its owner sees is either not offered, or counts only where the caller sees it. */
function memoTest(view, verdict, test) {
  const field = orderFields(view.setup).memo;
  if (field.isByRow) verdict.may("a query on a field that is hidden in some rows", 400, 403);
  return (order) => view.maySee(field, order) && test(order.memo);
}
