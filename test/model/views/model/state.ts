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

/** The state with these orders changed or added, and those with the `removed` keys gone. */
export function withOrders(state, orders, removed = []) {
  const gone = [...removed, ...orders.map(({ id }) => id)];
  return { ...state, orders: [...state.orders.filter(({ id }) => !gone.includes(id)), ...orders] };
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
  return {
    ...state,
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
