// What a body is to make of a stored order, worked out without Restline.
import { isDeepStrictEqual } from "node:util";
import { rulesOf } from "../app/rules.ts";
import { lineFields, orderFields } from "./fields.ts";
import { sorted } from "./state.ts";
import { SHOP } from "./view.ts";

/** The order after a PUT (`isWhole`) or a PATCH. Reasons to refuse it go to `verdict`. */
export function written(view, verdict, stored, sent, isWhole) {
  const { setup } = view;
  const body = withoutNewestTitle(verdict, sent);
  const write = { view, verdict, order: stored, isWhole };
  const order = writtenValues(write, orderFields(setup), stored, body);
  if (body.lines || isWhole) order.lines = writtenLines(write, body.lines);
  // `tagIds` is never shown, so a PUT without it leaves the links.
  if (body.tags || (isWhole && !view.has("dropsTags") && !setup.splitTags))
    order.tags = writtenTags(write, body.tags ?? []);
  if (body.crew) order.crew = writtenCrew(write, body.crew);
  if (setup.hooks) order.editedBy = view.user.id;

  for (const { field, isBroken } of rulesOf(setup)) if (isBroken(order)) verdict.must(`the rule on ${field}`, 422);
  if (setup.orders === "checkedWhere" && order.owner !== view.user.id) verdict.must("a row outside where", 403);
  return order;
}

export function created(view, verdict, body) {
  const { user, setup } = view;
  const blank = { tenant: user.tenant, owner: user.id, shopId: setup.parent ? SHOP : null, lines: [], tags: [] };
  return written(view, verdict, blank, body, true);
}

function withoutNewestTitle(verdict, { newestTitle, ...body }) {
  if (newestTitle) verdict.must("a name of another version", 422);
  return body;
}

function writtenValues(write, fields, stored, body) {
  const row = { ...stored };
  for (const [name, field] of Object.entries(fields)) {
    const value =
      name in body ? namedValue(write, name, field, stored, body[name]) : leftOut(write, name, field, stored);
    if (value !== undefined) row[field.column ?? name] = value;
  }
  return row;
}

/** Both give `undefined` where the stored value stays. */
function leftOut({ view, verdict, order, isWhole }, name, field, stored) {
  if (!isWhole || field.fixed) return undefined;
  if (field.required) verdict.must(`a missing ${name}`, 422);
  const isShown = view.shows(field, order) && (!field.column || view.one("customers", stored[field.column]));
  return !stored.id || (isShown && view.mayWrite(field, order)) ? (field.empty ?? null) : undefined;
}

function namedValue(write, name, field, stored, value) {
  const { view, verdict, order } = write;
  if (stored.id && view.shows(field, order)) {
    const forms = field.column
      ? [false, true].map((expands) => view.related("customers", stored[field.column], expands))
      : [stored[name]];
    if (forms.some((form) => isDeepStrictEqual(form, value))) return undefined;
  }
  if (!view.mayWrite(field, order)) verdict.must(`a ${name} that the caller may not write`, 403);
  if (field.isByRow && !order.id) verdict.may(`a ${name} with no row to judge yet`, 403);
  if (view.has(field.droppedBy)) verdict.may(`a ${name} that this version lacks`, 422);
  if (field.fixed && stored.id) verdict.must(`another ${name}`, 422);
  if (field.deletes && value) verdict.may("a delete by a write", 403, 422);
  if (field.fixed || field.deletes) return undefined;
  if (!field.column) return value;
  if (value === null && field.required) verdict.must(`no ${name}`, 422);
  // A null that takes the place of a hidden row can only have been sent back.
  if (value === null) return stored[field.column] && !view.one("customers", stored[field.column]) ? undefined : null;
  return keyOf(write, "customers", value);
}

/** The key of the row that a body names by its key, its name or its expanded form. */
export function keyOf({ view, verdict }, table, value, linked = []) {
  const name = typeof value === "object" ? view.nameOf(table, value) : value;
  const found = view.all(table).filter((row) => `${view.nameOf(table, row)}` === `${name}`);
  const known = found.find(({ id }) => linked.includes(id));
  if (!found.length) verdict.must(`one of the hidden ${table}`, 422);
  if (found.length > 1) verdict[known ? "may" : "must"]("a name that two rows have", 422);
  if (found[0] && view.nameOf(table, found[0]) !== name) verdict.may("a number as text", 422);
  return (known ?? found[0])?.id;
}

export function writtenTags(write, names) {
  const { view, verdict, order } = write;
  if (names.length && view.has("dropsTags")) verdict.may("tags that this version lacks", 422);
  const hidden = order.tags.filter((id) => !view.one("tags", id));
  return sorted([...hidden, ...names.map((name) => keyOf(write, "tags", name, order.tags))]);
}

function writtenLines(write, sent) {
  const { view, verdict, order } = write;
  const hidden = order.lines.filter((line) => !view.showsLine(line));
  if (view.setup.minLines && !sent) {
    verdict.may("no lines", 422);
    return order.lines;
  }
  if (view.setup.minLines && !sent.length) verdict[hidden.length ? "may" : "must"]("too few lines", 422);
  const lines = (sent ?? []).map((line) => {
    if (hidden.some(({ id }) => id === line.id)) verdict.may("the key of a hidden line", 422);
    const stored = order.lines.find((each) => line.id && each.id === line.id && view.showsLine(each)) ?? {};
    return writtenValues({ ...write, isWhole: true }, lineFields(view.setup), stored, line);
  });
  return [...lines, ...hidden];
}

/** A member is the same person while the name is. Nobody else may get their `verified` or `pin`. */
function writtenCrew({ view, verdict, order }, sent) {
  const stored = order.crew ?? [];
  const isKept = (one, others) => others.some(({ role, name }) => role === one.role && name === one.name);
  const isAmbiguous = sent.some((member) => !isKept(member, stored)) && stored.some((member) => !isKept(member, sent));
  if (isAmbiguous && view.setup.crew === "keyless") verdict.may("a changed member of a list with no key", 422);
  return sent.map(({ role, name }) => ({ ...stored.find((member) => member.name === name), role, name }));
}
