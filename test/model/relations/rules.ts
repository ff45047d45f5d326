// What one user is to see of the stored tables, worked out without Restline.

export function sightOf(declared, tables, user) {
  const isOpen = (table, row) => {
    if (row.deletedAt) return false;
    if (declared[table] === "annOnly") return user === "ann";
    return declared[table] === "open" || row.owner === user;
  };
  const all = (table) => tables[table].filter((row) => isOpen(table, row));
  const one = (table, id) => all(table).find((row) => row.id === id);
  const labelsOf = (order) => contentsOf(declared, tables, order.id).labels.flatMap((id) => one("labels", id) ?? []);

  function person(id, isExpanded, isDeep = false) {
    const row = one("people", id);
    if (!row || !isExpanded) return row?.id ?? null;
    const orders = all("orders").filter(({ personId }) => personId === id);
    return {
      id,
      name: row.name,
      boss: person(row.bossId, isDeep),
      orders: orders.map((each) => (isDeep ? order(each, false) : each.id)),
    };
  }

  function order(row, isExpanded) {
    const { parts } = contentsOf(declared, tables, row.id);
    return {
      id: row.id,
      name: row.name,
      person: person(row.personId, isExpanded, true),
      labels: labelsOf(row).map((label) =>
        isExpanded ? { id: label.id, name: label.name } : label[declared.labelsBy],
      ),
      parts: parts.map(({ id, name, makerId }) => ({ id, name, maker: person(makerId, isExpanded) })),
    };
  }

  return { all, one, order };
}

/** An order as it is stored, whoever may see it. */
export function contentsOf(declared, tables, id) {
  const { name, owner, personId } = tables.orders.find((row) => row.id === id);
  const own = (table) => tables[table].filter(({ orderId }) => orderId === id);
  const parts = own("parts").toSorted((a, b) => (declared.position ? a.position - b.position : 0));
  return {
    ...{ name, owner, personId },
    labels: sorted(own("links").map(({ labelId }) => labelId)),
    parts: parts.map(({ id, name, secret, makerId }) => ({ id, name, secret, makerId })),
  };
}

export function sorted(ids) {
  return [...new Set(ids)].sort((a, b) => a - b);
}
