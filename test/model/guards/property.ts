// Generated resources meet generated requests. The tests run it briefly from a fixed seed, and `npm run fuzz` at length.
import assert from "node:assert/strict";
import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { read } from "../../support/call.ts";
import { allows } from "./rules.ts";
import { createWorld, markOf } from "./world.ts";

const guard = fc.constantFrom("inherited", "inherited", "inherited", "signedIn", "admin", "owner", "rowByRow", "staff");
const access = fc.constantFrom("inherited", "inherited", "scope", "where", "owner", "rowByRow", "staff");

const declaration = fc.record({
  store: fc.constantFrom("memory", "sqlite"),
  schema: fc.constantFrom("serializer", "two serializers", "zod", "zod with a patch"),
  ...{ nested: fc.boolean(), adapters: fc.boolean(), revision: fc.boolean(), folders: access, items: access },
  ...{ list: guard, retrieve: guard, create: guard, change: guard, remove: guard },
});

const fresh = { name: "new", price: { amount: 1 }, lines: [] };

/** Each request: the action whose guards judge it, what it sends, and the stored values that it may change. */
const requests = {
  list: () => ({ guard: "list", method: "GET", path: "" }),
  names: () => ({ guard: "list", method: "GET", path: "/names" }),
  retrieve: ({ id }) => ({ guard: "retrieve", method: "GET", path: `/${id}` }),
  peek: ({ id }) => ({ guard: "retrieve", method: "GET", path: `/${id}/peek` }),
  create: () => ({ guard: "create", method: "POST", path: "", json: fresh }),
  "create by PUT": ({ id }) => ({
    guard: "create",
    method: "PUT",
    path: `/${id + 100}`,
    json: fresh,
    names: /^(name|note|price.(amount|currency)|lines)/,
  }),
  delete: ({ id }) => ({ guard: "remove", method: "DELETE", path: `/${id}`, deletes: (row) => row.id === id }),
  "bulk delete": ({ id }) => ({
    guard: "remove",
    method: "DELETE",
    path: `?id__gte=${id}`,
    deletes: (row) => row.id >= id,
  }),
  "bulk delete with a stray": ({ id }) => ({ guard: "remove", method: "DELETE", path: `?id__gte=${id}&format=pdf` }),
  "PUT back": (step, shown) => change("PUT", step, shown),
  "PATCH back": (step, shown) => change("PATCH", step, shown),
  "PUT without the note": (step, { note: _, ...shown }) => change("PUT", step, shown, step.isOld ? undefined : /^note/),
  "PUT with other read-only values": (step, shown) =>
    change("PUT", step, { ...shown, id: 77, used: true, lines: shown.lines?.map((line) => ({ ...line, cost: 0 })) }),
  "PUT with the lines reversed": (step, shown) => change("PUT", step, { ...shown, lines: shown.lines?.toReversed() }),
  "PUT with another count": (step, shown) =>
    change("PUT", step, { ...shown, lines: shown.lines?.map((line) => ({ ...line, count: 5 })) }, /^lines.\w.count/),
  "PATCH the note": (step) => change("PATCH", step, { note: "other" }, /^note/),
  "PATCH the currency": (step) => change("PATCH", step, { price: { currency: "NOK" } }, /^price.currency/),
  "PATCH the amount": (step) => change("PATCH", step, { price: { amount: 7 } }, /^price.amount/),
  "PATCH in a line with no cost": (step) => change("PATCH", step, { lines: [{ sku: "z", count: 9 }] }, /^lines/),
  "PATCH a wrong type": (step) => change("PATCH", step, { note: 5, price: { currency: "NOK" } }),
  "use, five at once": ({ id }) => ({ guard: "change", method: "POST", path: `/${id}/use`, names: /^used/, times: 5 }),
};

function change(method, { id }, json, names?) {
  return { guard: "change", method, path: `/${id}`, json, names };
}

const step = fc.record({
  kind: fc.constantFrom(...Object.keys(requests)),
  caller: fc.record({ token: fc.constantFrom("ann", "ann", "bob", "admin", undefined), hasKey: fc.boolean() }),
  folder: fc.constantFrom(1, 2),
  id: fc.integer({ min: 1, max: 5 }),
  version: fc.constantFrom("v1", "v2"),
});

/** `check` is given each broken rule, and by default fails on it. */
export function rowsProperty(check = (rule, holds, detail) => assert.ok(holds, `${rule}: ${JSON.stringify(detail)}`)) {
  return fc.asyncProperty(declaration, fc.array(step, { minLength: 10, maxLength: 30 }), async (declared, steps) => {
    const world = await createWorld(declared);
    for (const each of steps)
      await play(world, declared, { ...each, isOld: declared.adapters && each.version === "v1" }, check);
  });
}

async function play({ api, errors, stored }, declared, step, check) {
  const { kind, caller, folder, id, version, isOld } = step;
  const headers = {
    ...(caller.token && { authorization: `Bearer ${caller.token}` }),
    ...(caller.hasKey && { "x-api-key": "staff" }),
  };
  const base = `/${version}${declared.nested ? `/folders/${folder}` : ""}/items`;
  const got = await read(api, `${base}/${id}`, { headers });
  const request = requests[kind](step, got.status === 200 ? got.body : {});
  const { method, path, times = 1 } = request;
  const json = isOld && request.json === fresh ? { ...fresh, title: fresh.name } : request.json;
  const may = (row, action = request.guard) => {
    // This extra action has permissions of its own, which take the place of the resource's.
    const guard = times > 1 && declared[action] === "inherited" ? "signedIn" : declared[action];
    return allows(declared, guard, step, row);
  };

  const before = await stored();
  const answers = await Promise.all(
    Array.from({ length: times }, () => read(api, base + path, { method, headers, json })),
  );
  const after = await stored();
  const holds = (rule, isTrue, detail?) => check(`${kind}: ${rule}`, isTrue, { step, detail, answers });
  const text = JSON.stringify(answers.map(({ body }) => body));
  const succeeded = answers.filter(({ status }) => status < 300).length;

  holds(
    "no request gets a 500",
    [got, ...answers].every(({ status }) => status < 500),
    `${errors.splice(0)}`,
  );
  holds("no hidden value is sent", !text.includes("SECRET"));
  holds("of requests that judged the same row, one wins", succeeded <= 1);
  if (!succeeded) holds("a refusal changes nothing", isDeepStrictEqual(after, before));
  if (kind === "retrieve" && before.has(id) && may(before.get(id))) holds("an open row is shown", succeeded === 1);
  if (/back$/.test(kind) && got.status === 200 && may(before.get(id)) && declared.schema !== "zod with a patch") {
    holds("what was shown is taken back", succeeded === 1);
  }

  for (const row of before.values()) {
    if (text.includes(markOf(row.id))) holds("only open rows are sent", may(row), row);
    if (!after.has(row.id)) {
      holds("only open rows that were asked for are deleted", may(row) && request.deletes?.(row), row);
      continue;
    }
    const changed = changedPaths(row, after.get(row.id));
    if (!changed.length) continue;
    holds("only open rows are changed", path.startsWith(`/${row.id}`) && may(row, "change"), row);
    holds(
      "only what was named is changed",
      changed.every((each) => request.names?.test(each)),
      changed,
    );
  }
  for (const row of after.values())
    if (!before.has(row.id)) holds("only who may create does", may(undefined, "create"), row);
}

/** Lines go by their `sku`, so that a value which has moved to another line counts as changed. */
function changedPaths(before, after) {
  const leaves = ({ revision: _, lines, price, ...row }) => ({
    ...row,
    ...prefixed("price", price),
    ...Object.assign({}, ...lines.map((line) => prefixed(`lines.${line.sku}`, line))),
  });
  const [old, now] = [leaves(before), leaves(after)];
  return Object.keys({ ...old, ...now }).filter((path) => (old[path] ?? null) !== (now[path] ?? null));
}

function prefixed(prefix, object) {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [`${prefix}.${key}`, value]));
}
