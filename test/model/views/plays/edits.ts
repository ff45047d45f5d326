// What a client may change in a body. Each edit is given the turn and the order as it is shown, and gives the values to
// send, by the newest names. `undefined` leaves a field out, and an edit that does not fit the set-up gives nothing.
import { day } from "../app/tables.ts";

export const EDITS = {
  title: ({ unique }) => ({ title: `title-${unique}` }),
  "title by its newest name": ({ view }) => view.has("renamesTitle") && { newestTitle: "newest" },
  code: ({ unique }) => ({ code: `other-${unique}` }),
  visibility: () => ({ visibility: "friends" }),
  "no visibility": () => ({ visibility: undefined }),
  "null note": () => ({ note: null }),
  "no note": () => ({ note: undefined }),
  pin: () => ({ pin: "new pin" }),
  price: ({ other }) => ({ price: 100 * other }),
  "price guessed": ({ order }) => ({ price: order?.price ?? 1 }),
  "no price or rating": () => ({ price: undefined, rating: undefined }),
  memo: () => ({ memo: "new memo" }),
  rating: () => ({ rating: 9 }),
  "early end": () => ({ endsAt: day(10 + 1), startsAt: day(12) }),
  "only an early end": () => ({ endsAt: day("05") }),
  "late end": () => ({ endsAt: day(25) }),
  tenant: ({ setup }) => setup.orders === "scope" && { tenant: "east" },
  owner: ({ setup, user }) => /where/i.test(setup.orders) && { owner: user === "ann" ? "bob" : "ann" },
  shop: ({ setup }) => setup.parent && { shopId: 2 },
  "time of deletion": ({ setup, view, order }) =>
    order && setup.softDelete === "writable" && !view.user.admin && { deletedAt: day(28) },

  customer: ({ customer }) => ({ customer }),
  "null customer": () => ({ customer: null }),
  payer: ({ customer }) => ({ payer: customer }),
  "null payer": ({ view }) => !view.has("dropsPayer") && { payer: null },
  "no payer": () => ({ payer: undefined }),
  "one customer twice": ({ customer }) => ({ customer, payer: `${customer}` }),
  tag: ({ tag, view }) => !view.has("dropsTags") && { tags: [tag] },
  "tag added": ({ tag }, { tags }) => tags && { tags: [...tags, tag] },
  "empty tags": (_, { tags }) => tags && { tags: [] },
  "no tags": () => ({ tags: undefined }),

  quantity: eachLine(() => ({ quantity: 8 })),
  discount: eachLine(() => ({ discount: 5 })),
  "no discount": eachLine(() => ({ discount: undefined })),
  cost: eachLine(() => ({ cost: 6 })),
  maker: eachLine(({ customer }) => ({ maker: customer })),
  "null maker": eachLine(() => ({ maker: null })),
  "lines reversed": (_, { lines = [] }) => ({ lines: lines.toReversed() }),
  "first line dropped": (_, { lines = [] }) => ({ lines: lines.slice(1) }),
  "empty lines": () => ({ lines: [] }),
  "no lines": ({ order }) => order && { lines: undefined },
  "line added": ({ unique }, { lines = [] }) => ({ lines: [{ label: `new ${unique}`, quantity: 1 }, ...lines] }),
  "line added under a key that was not shown": ({ unique, view, order }, { lines = [] }) => {
    const own = order?.lines.filter((line) => !view.showsLine(line)) ?? [];
    const [line] = [...own, ...view.state.orders.filter((each) => each !== order).flatMap((each) => each.lines)];
    return { lines: [...lines, { id: line?.id, label: `taken ${unique}`, quantity: 1 }] };
  },

  "crew reversed": (_, { crew }) => crew && { crew: crew.toReversed() },
  "first member dropped": (_, { crew }) => crew && { crew: crew.slice(1) },
  "member added": ({ unique }, { crew }) => crew && { crew: [...crew, { role: "guest", name: `Guest ${unique}` }] },
  "member replaced": ({ unique }, { crew }) =>
    crew?.length && { crew: [{ role: crew[0].role, name: `Bob ${unique}` }, ...crew.slice(1)] },
  "member's role": (_, { crew }) => crew?.length && { crew: [{ ...crew[0], role: "chief" }, ...crew.slice(1)] },
};

/** `base` with the turn's edits. Each edit builds on those before it. */
export function edited(turn, shown, base) {
  const changes = {};
  for (const name of turn.edits) Object.assign(changes, EDITS[name](turn, { ...shown, ...changes }) || {});
  return JSON.parse(JSON.stringify({ ...base, ...changes }));
}

function eachLine(changesOf) {
  return (turn, { lines = [] }) => ({ lines: lines.map((line) => ({ ...line, ...changesOf(turn) })) });
}
