// The app's own code around an order: its hooks and extra actions.

/** What paying for an order takes from its customer's credit, which covers one. */
export const FEE = 4000;

export function orderHooks({ HttpError }, setup, { repositories, log }) {
  const { events, shops } = repositories;
  return {
    beforeSave(values, { user }, current, also) {
      log.seen.push(["beforeSave", structuredClone({ ...values })]);
      if (setup.furtherWrites) {
        also.insert(events, { type: current ? "changed" : "created", orderId: also.key });
        if (!current) also.add(shops, { id: 1, stock: { gte: 1 } }, { stock: -1 }).orThrow(new HttpError(409));
      }
      const own = current ? values : { tenant: user.tenant, owner: user.id, ...values };
      if (!setup.hooks) return own;
      return { ...(setup.hooks === "copying" ? structuredClone(own) : own), editedBy: user.id };
    },
    beforeDelete:
      setup.furtherWrites && ((order, _, also) => also.insert(events, { type: "deleted", orderId: order.id })),
    afterSave: setup.hooks && ((order) => log.saved.push(order.id)),
  };
}

export function extraActions({ HttpError, json, serializer }, { customers }, Order) {
  const Changes = serializer({ changes: json() });
  return (on) => ({
    peek: on.item("GET", "/peek", {}, (_, order) => order),
    set: on.item("POST", "/set", { body: Changes }, (ctx, _, update) => update(ctx.body.changes)),
    pay: on.item("POST", "/pay", {}, (_, { customerId }, update) =>
      update({ note: "paid" }, (also) => {
        also.add(customers, { id: customerId, credit: { gte: FEE } }, { credit: -FEE }).orThrow(new HttpError(409));
      }),
    ),
    ids: on.collection("GET", "/ids", {}, async (_, rows) => (await rows.find()).map(({ id }) => id)),
    all: on.collection("GET", "/all", { response: Order.many }, (_, rows) => rows.find()),
  });
}
