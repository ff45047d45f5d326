// What one caller is to see in one version, worked out without Restline. Items have the newest version's names.
import { USERS } from "../app/tables.ts";
import { isOld } from "../setups.ts";
import { lineFields, orderFields } from "./fields.ts";

/** Every request for an order under a parent goes to this shop. */
export const SHOP = 1;

export function viewOf(setup, state, { user: name, version }) {
  const user = USERS[name];
  const has = (feature) => isOld(setup, feature, version);

  function sees(table, row) {
    if (row.deletedAt || (table === "orders" && setup.parent && row.shopId !== SHOP)) return false;
    if (/scope|state|object/.test(setup[table])) return row.tenant === user.tenant;
    if (/owner|where/i.test(setup[table])) return row.owner === user.id;
    return !/params|handler/.test(setup[table]) || row.id !== 2;
  }
  const all = (table) => state[table].filter((row) => sees(table, row));
  const one = (table, id) => all(table).find((row) => row.id === id);

  const maySee = (field, order) => !field.seenBy || field.seenBy(user, order);
  const mayWrite = (field, order) => maySee(field, order) && (!field.writtenBy || field.writtenBy(user, order));
  const shows = (field, order) => maySee(field, order) && !field.writeOnly && !has(field.droppedBy);
  const showsLine = (line) => !(has("filtersFees") && line.kind === "fee");

  /** How clients name a customer or a tag. */
  const nameOf = (table, row) => (setup[table === "tags" ? "tagsByName" : "customerByName"] ? row.name : row.id);

  function related(table, id, expands) {
    const row = one(table, id);
    if (!row || !expands) return row ? nameOf(table, row) : null;
    const showsCredit = table === "customers" && (user.admin || !setup.adminCredit);
    const orderCount = all("orders").filter(({ customerId }) => customerId === id).length;
    return {
      id,
      name: row.name,
      ...(showsCredit && { credit: row.credit }),
      ...(table === "customers" && setup.counts && { orderCount }),
    };
  }

  function valuesOf(fields, row, order, expands) {
    const shown = Object.entries(fields).filter(([, field]) => shows(field, order));
    const shownValue = (name, { column, expanded }) =>
      column ? related("customers", row[column], expands || expanded) : (row[name] ?? null);
    return { id: row.id, ...Object.fromEntries(shown.map(([name, field]) => [name, shownValue(name, field)])) };
  }

  const tagCount = (order) => order.tags.filter((id) => one("tags", id)).length;

  function item(order, expands = false) {
    const member = ({ role, name, verified }) => ({ role, name, verified: verified ?? false });
    return {
      ...valuesOf(orderFields(setup), order, order, expands),
      lines: order.lines.filter(showsLine).map((line) => valuesOf(lineFields(setup), line, order, expands)),
      ...(!has("dropsTags") && { tags: order.tags.flatMap((id) => related("tags", id, expands) ?? []) }),
      ...(setup.counts && { tagCount: tagCount(order) }),
      ...(setup.crew && { crew: order.crew.map(member) }),
    };
  }

  return {
    setup,
    state,
    user,
    has,
    sees,
    all,
    one,
    maySee,
    mayWrite,
    shows,
    showsLine,
    nameOf,
    related,
    tagCount,
    item,
  };
}
