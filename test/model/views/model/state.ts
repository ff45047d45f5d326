// The stored tables in the shape that the model works on: each order holds its lines and the keys of its tags.

export function stateOf(setup, { orders, lines, links, ...others }) {
  const of = (rows, order) => rows.filter(({ orderId }) => orderId === order.id);
  const inOrder = (rows) => (setup.position ? rows.toSorted((a, b) => a.position - b.position) : rows);
  const whole = ({ revision: _, ...order }) => ({
    ...order,
    lines: inOrder(of(lines, order)).map(({ orderId: _, position: __, ...line }) => line),
    tags: sorted(of(links, order).map(({ tagId }) => tagId)),
  });
  const orphans = [...lines, ...links].filter(({ orderId }) => !orders.some(({ id }) => id === orderId));
  return { ...others, orders: orders.map(whole), orphans };
}

/** The state with these orders changed or added, and with what the hooks write besides. */
export function withSaved(setup, state, orders) {
  const added = orders.filter(({ id }) => !id).length;
  const events = orders.map(({ id, code }) => (id ? { type: "changed", orderId: id } : { type: "created", code }));
  const shops = state.shops.map((shop) => (shop.id === 1 ? { ...shop, stock: shop.stock - added } : shop));
  const further = setup.furtherWrites && { shops, events: [...state.events, ...events] };
  return { ...state, ...further, orders: [...without(state.orders, orders), ...orders] };
}

/** The state after a delete of these orders. A soft one leaves them, with the time that `timeOf` gives. */
export function withDeleted(setup, state, orders, timeOf) {
  const marked = setup.softDelete ? orders.map((order) => ({ ...order, deletedAt: timeOf(order) })) : [];
  const events = setup.furtherWrites ? orders.map(({ id }) => ({ type: "deleted", orderId: id })) : [];
  return { ...state, events: [...state.events, ...events], orders: [...without(state.orders, orders), ...marked] };
}

function without(rows, others) {
  return rows.filter(({ id }) => !others.some((other) => other.id === id));
}

/**
 * The state with names in place of list positions, so that a value which has moved to another row counts as changed.
 * The model cannot know the keys of new rows, so those that `before` lacks are left out.
 */
export function byNames(state, before) {
  const keyed = (rows, nameOf, change = (row) => row) =>
    Object.fromEntries(rows.map((row) => [`[${nameOf(row)}]`, change(row)]));
  const oldOrders = before.orders.map(({ id }) => id);
  const oldLines = before.orders.flatMap(({ lines }) => lines.map(({ id }) => id));
  const withOldKey = (row, old) => ({ ...row, id: old.includes(row.id) ? row.id : null });
  const order = (row) => ({
    ...withOldKey(row, oldOrders),
    lines: keyed(
      row.lines,
      ({ label }) => label,
      (line) => withOldKey(line, oldLines),
    ),
    tags: keyed(row.tags, String, () => true),
    crew: keyed(
      row.crew ?? [],
      ({ name }) => name,
      (member) => ({ ...member, verified: member.verified || null }),
    ),
  });
  const event = ({ type, orderId, code }) =>
    `${type} ${oldOrders.includes(orderId) ? orderId : (code ?? state.orders.find(({ id }) => id === orderId)?.code)}`;
  return {
    ...state,
    events: {
      old: state.events.slice(0, before.events.length),
      new: `${state.events.slice(before.events.length).map(event).sort()}`,
    },
    orders: keyed(state.orders, ({ id, code }) => (oldOrders.includes(id) ? id : code), order),
    profiles: keyed(
      state.profiles,
      ({ customerId }) => customerId,
      ({ motto }) => ({ motto }),
    ),
  };
}

export function sorted(ids) {
  return [...new Set(ids)].sort((a, b) => a - b);
}
