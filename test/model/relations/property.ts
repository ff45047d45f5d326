// Two users take turns on orders with related rows. Each answer and each stored row is compared with the model's.
import assert from "node:assert/strict";
import fc from "fast-check";
import { read } from "../../support/call.ts";
import { contentsOf, sightOf, sorted } from "./rules.ts";
import { createRelatedWorld } from "./world.ts";

const access = fc.constantFrom("open", "scope", "where", "owner", "rowByRow", "annOnly");

const declaration = fc.record({
  store: fc.constantFrom("memory", "sqlite"),
  labelsBy: fc.constantFrom("id", "name"),
  ...{ people: access, labels: access, orders: fc.oneof(fc.constant("open"), access) },
  ...{ softDelete: fc.boolean(), position: fc.boolean(), revision: fc.boolean(), cursor: fc.boolean() },
});

/** Each query, and whether an order passes it, going by the expanded order that the caller is shown. */
const queries = {
  everything: () => ["", () => true],
  person: (id) => [`person=${id}`, ({ person }) => person?.id === id],
  people: (id) => [`person__in=1,${id}`, ({ person }) => [1, id].includes(person?.id)],
  "no person": () => ["person__isnull=true", ({ person }) => !person],
  "some person": () => ["person__isnull=false", ({ person }) => !!person],
  "person's name": (id) => [`person__name=people-${id}`, ({ person }) => person?.id === id],
  boss: (id) => [`person__boss=${id}`, ({ person }) => person?.boss?.id === id],
  label: (id, label) => [`labels=${label}`, ({ labels }) => labels.some((each) => each.id === id)],
  "no labels": () => ["labels__isnull=true", ({ labels }) => !labels.length],
  "any label": () => ["labels__name__contains=labels", ({ labels }) => labels.length > 0],
  maker: (id) => [`parts__maker__name=people-${id}`, ({ parts }) => parts.some(({ maker }) => maker?.id === id)],
  search: (id) => [`search=-${id}`, ({ person, labels }) => [person, ...labels].some((each) => each?.id === id)],
};

/** Each change: what it sends in place of what was shown, what it is to store, and the rows that it names anew. */
const changes = {
  nothing: () => ({}),
  name: () => ({ sends: { name: "other" }, stores: { name: "other" } }),
  person: ({ other }) => ({ sends: { person: other }, stores: { personId: other }, names: ["people", other] }),
  labels: ({ other, label, sight }, _, held) => ({
    sends: { labels: [label, label] },
    stores: { labels: sorted([other, ...held.labels.filter((id) => !sight.one("labels", id))]) },
    names: ["labels", other],
  }),
  "no labels": ({ sight }, _, held) => ({
    sends: { labels: [] },
    stores: { labels: held.labels.filter((id) => !sight.one("labels", id)) },
  }),
  "parts reversed": ({ declared }, shown, held) => ({
    sends: { parts: shown.parts.toReversed() },
    stores: { parts: declared.position ? held.parts.toReversed() : held.parts },
  }),
  "names swapped": (_, shown, held) => {
    const swapped = (parts) => parts.map((part, at) => ({ ...part, name: parts.at(-1 - at).name }));
    return { sends: { parts: swapped(shown.parts) }, stores: { parts: swapped(held.parts) } };
  },
  "first part dropped": (_, shown, held) => ({
    sends: { parts: shown.parts.slice(1) },
    stores: { parts: held.parts.slice(1) },
  }),
  "makers cleared": ({ sight }, shown, held) => ({
    sends: { parts: shown.parts.map((part) => ({ ...part, maker: null })) },
    stores: {
      parts: held.parts.map((part) => (sight.one("people", part.makerId) ? { ...part, makerId: null } : part)),
    },
  }),
  "part added under another order's key": ({ id, other, before, turn }, shown, held) => {
    const foreign = before.parts.find(({ orderId }) => orderId !== id);
    return {
      sends: { parts: [...shown.parts, { id: foreign?.id, name: `new ${turn}`, maker: other }] },
      stores: { parts: [...held.parts, { id: "new", name: `new ${turn}`, secret: null, makerId: other }] },
      names: ["people", other],
    };
  },
  "one name twice": () => ({
    sends: { name: "other", labels: [], parts: [{ name: "x" }, { name: "x" }] },
    refusal: 409,
  }),
};

const plays = { retrieve, list, change, create, remove, removeMany, race };

const step = fc.record({
  play: fc.constantFrom(...Object.keys(plays), "list", "list", "change", "change", "change", "change"),
  user: fc.constantFrom("ann", "bob"),
  id: fc.integer({ min: 1, max: 5 }),
  other: fc.integer({ min: 1, max: 5 }),
  isExpanded: fc.boolean(),
  query: fc.constantFrom(...Object.keys(queries)),
  ordering: fc.constantFrom("", "person__name", "-person__name"),
  change: fc.constantFrom(...Object.keys(changes)),
  method: fc.constantFrom("PUT", "PATCH", "PATCH of a part"),
  table: fc.constantFrom("people", "labels", "orders"),
});

export function relationsProperty() {
  return fc.asyncProperty(declaration, fc.array(step, { minLength: 10, maxLength: 30 }), async (declared, steps) => {
    const world = await createRelatedWorld(declared);
    for (const [turn, each] of steps.entries()) await takeTurn(world, declared, { ...each, turn });
  });
}

async function takeTurn({ api, errors, stored }, declared, step) {
  const before = await stored();
  const statuses = [];
  async function send(method, path, json?, user = step.user) {
    const url = new URL(path, "https://api.test");
    if (step.isExpanded && method !== "DELETE")
      url.searchParams.set("expand", "person.boss,person.orders,labels,parts.maker");
    const answer = await read(api, url.href, { method, json, headers: { authorization: `Bearer ${user}` } });
    assert.ok(answer.status < 500, `No request gets a 500: ${errors}`);
    if (method !== "GET") statuses.push(answer.status);
    return answer;
  }
  const label = declared.labelsBy === "id" ? step.other : `labels-${step.other}`;
  const sight = sightOf(declared, before, step.user);
  await plays[step.play]({ ...step, declared, before, stored, send, sight, label });
  if (statuses.every((status) => status >= 400)) assert.deepEqual(await stored(), before, "A refusal changes nothing.");
}

async function retrieve({ id, isExpanded, send, sight }) {
  const { status, body } = await send("GET", `/orders/${id}`);
  const row = sight.one("orders", id);
  if (row) assert.deepEqual(body, sight.order(row, isExpanded));
  else assert.ok(status === 403 || status === 404);
  return row && body;
}

async function list({ query, ordering, other, label, isExpanded, send, sight, declared, user }) {
  const [params, passes] = queries[query](other, label);
  const found = [];
  for (let next = `/orders?${params}${ordering && `&ordering=${ordering}`}`; next; ) {
    const { status, body } = await send("GET", next);
    assert.equal(status, declared.orders === "annOnly" && user !== "ann" ? 403 : 200, JSON.stringify(body));
    found.push(...(body.results ?? []));
    next = body.next;
  }
  const wanted = sight.all("orders").filter((row) => passes(sight.order(row, true)));
  assert.deepEqual(
    found.toSorted((a, b) => a.id - b.id),
    wanted.map((row) => sight.order(row, isExpanded)),
  );
  const names = found.map(({ id }) => sight.order(sight.one("orders", id), true).person?.name ?? "");
  if (ordering) assert.deepEqual(names, ordering[0] === "-" ? names.toSorted().reverse() : names.toSorted());
}

async function change(turn) {
  const { id, method, declared, before, stored, send, sight } = turn;
  const shown = await retrieve(turn);
  if (!shown) return assert.ok((await send("PATCH", `/orders/${id}`, { labels: [], parts: [] })).status >= 400);
  const held = contentsOf(declared, before, id);
  const { sends = {}, stores, names, refusal } = changes[turn.change](turn, shown, held);
  const json = method === "PATCH of a part" ? sends : { ...shown, ...sends };
  const { status, body } = await send(method.split(" ")[0], `/orders/${id}`, json);
  assert.equal(status, names && !sight.one(...names) ? 422 : (refusal ?? 200), JSON.stringify(body));
  if (status !== 200) return;
  const after = await stored();
  assert.deepEqual(withNewParts(contentsOf(declared, after, id), before), { ...held, ...stores });
  assert.deepEqual(without(after, [id]), without(before, [id]));
  assertShown(turn, after, body);
}

async function create(turn) {
  const { id, other, label, user, declared, before, stored, send, sight } = turn;
  const fresh = (person) => ({ name: "new", person, labels: [label], parts: [{ name: "a", maker: person }] });
  const people = turn.method === "PUT" ? [other] : [other, id];
  const { status, body } = await (people.length > 1
    ? send("POST", "/orders/bulk", people.map(fresh))
    : send("POST", "/orders", fresh(other)));
  if (declared.orders === "annOnly" && user !== "ann") return assert.equal(status, 403);
  const isValid = sight.one("labels", other) && people.every((each) => sight.one("people", each));
  assert.equal(status, isValid ? 201 : 422, JSON.stringify(body));
  if (!isValid) return;
  const after = await stored();
  const made = [body].flat();
  assert.deepEqual(
    made.map((order) => withNewParts(contentsOf(declared, after, order.id), before)),
    people.map((personId) => ({
      ...{ name: "new", owner: user, personId, labels: [other] },
      parts: [{ id: "new", name: "a", secret: null, makerId: personId }],
    })),
  );
  assert.deepEqual(
    without(
      after,
      made.map((order) => order.id),
    ),
    before,
  );
  for (const order of made) assertShown(turn, after, order);
}

async function remove(turn) {
  const { table, id, send, sight } = turn;
  const { status } = await send("DELETE", `/${table}/${id}`);
  assert.equal(status === 204, !!sight.one(table, id));
  if (status === 204) await assertRemoved(turn, table, [id]);
}

async function removeMany(turn) {
  const { other, send, sight } = turn;
  await send("DELETE", `/orders?person__name=people-${other}`);
  const named = sight.all("orders").filter((row) => sight.order(row, false).person === other);
  await assertRemoved(
    turn,
    "orders",
    named.map((row) => row.id),
  );
}

/** Both users clear the labels that they see, while one renames the order. No write may undo another. */
async function race({ id, user, declared, before, stored, send, sight }) {
  const users = ["ann", "bob"];
  const clearing = users.map((each) => send("PATCH", `/orders/${id}`, { labels: [] }, each));
  await Promise.all([...clearing, send("PATCH", `/orders/${id}`, { name: `by ${user}` })]);
  const after = await stored();
  assert.deepEqual(without(after, [id]), without(before, [id]));
  const writers = users.map((each) => sightOf(declared, before, each)).filter((each) => each.one("orders", id));
  if (!writers.length) return;
  const held = contentsOf(declared, before, id);
  assert.deepEqual(contentsOf(declared, after, id), {
    ...held,
    name: sight.one("orders", id) ? `by ${user}` : held.name,
    labels: held.labels.filter((label) => !writers.some((each) => each.one("labels", label))),
  });
}

function assertShown({ declared, user, isExpanded }, tables, body) {
  const sight = sightOf(declared, tables, user);
  assert.deepEqual(body, sight.order(sight.one("orders", body.id), isExpanded));
}

/** A soft delete marks the rows and keeps all else. A hard one takes an order's parts and links with it. */
async function assertRemoved({ declared, before, stored }, table, ids) {
  const after = await stored();
  if (declared.softDelete) {
    const marked = after[table].filter((row) => ids.includes(row.id) && row.deletedAt);
    assert.equal(marked.length, ids.length);
    for (const row of marked) row.deletedAt = null;
    if (declared.revision && table === "orders") for (const row of marked) row.revision--;
    return assert.deepEqual(after, before);
  }
  const left = { ...before, [table]: before[table].filter((row) => !ids.includes(row.id)) };
  assert.deepEqual(after, table === "orders" ? without(before, ids) : left);
}

/** The tables less these orders and what belongs to them. */
function without(tables, ids) {
  const rest = (table, field) => tables[table].filter((row) => !ids.includes(row[field]));
  return { ...tables, orders: rest("orders", "id"), parts: rest("parts", "orderId"), links: rest("links", "orderId") };
}

/** The model cannot know the keys that new parts are given. */
function withNewParts(contents, before) {
  const isOld = (part) => before.parts.some(({ id }) => id === part.id);
  return { ...contents, parts: contents.parts.map((part) => (isOld(part) ? part : { ...part, id: "new" })) };
}
