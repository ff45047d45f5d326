import type { Condition } from "../../src/index.ts";
import type { Repository } from "../../src/resource/index.ts";

/**
 * What every repository must do. It imports nothing at run time, so it runs on any runtime and in a browser.
 * Each case takes an empty repository of `Pet`s whose key is `id` and whose `name` is unique, and throws on failure.
 */
export const contract: Record<string, (pets: Repository<Pet, never>, env?: unknown) => Promise<void>> = {};

export interface Pet {
  id: number;
  name: string;
  age: number | null;
  tame: boolean | null;
  tags: unknown;
}

export const petTable =
  "CREATE TABLE pets (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, pet_age REAL, tame INTEGER, value TEXT)";

export const petColumns = {
  id: "integer",
  name: "text",
  age: { type: "real", name: "pet_age" },
  tame: "boolean",
  tags: { type: "json", name: "value" },
} as const;

const is = (field: string, op: string, value: unknown) => ({ field, op, value }) as Condition;

function check(actual: unknown, expected: unknown): void {
  const [got, wanted] = [actual, expected].map((value) => JSON.stringify(value));
  if (got !== wanted) throw new Error(`Expected ${wanted}, but got ${got}.`);
}

function toolsFor(pets: Repository<Pet, never>, env: never) {
  const byId = [{ field: "id" }];
  return {
    add: (name: string, more: Partial<Pet> = {}) =>
      pets.insert({ name, age: null, tame: null, tags: null, ...more }, env),
    names: async (where: Condition = true, query = {}) =>
      (await pets.find({ where, orderBy: byId, ...query }, env)).map(({ name }) => name),
    count: (where: Condition) => pets.count(where, env),
    update: (where: Condition, changes: Partial<Pet>) => pets.update(where, changes, env),
    remove: (where: Condition) => pets.delete(where, env),
    all: () => pets.find({ orderBy: byId }, env),
  };
}

function must(name: string, run: (tools: ReturnType<typeof toolsFor>) => Promise<void>): void {
  contract[name] = (pets, env) => run(toolsFor(pets, env as never));
}

const statusOf = (work: Promise<unknown>) =>
  work.then(
    () => "done",
    (error) => error.status ?? "failed",
  );

must("gives each new row a key, and every type of value back as it was", async ({ add, all }) => {
  const values = { age: 0.1 + 0.2, tame: false, tags: { list: ["ü", 1, null] } };
  const first = await add("'; DROP TABLE pets; -- ?", values);
  const second = await add("😀");
  check(typeof first.id === "number" && first.id !== second.id, true);
  for (const { name, age, tame, tags } of [first, (await all())[0] as Pet]) {
    check({ name, age, tame, tags }, { name: "'; DROP TABLE pets; -- ?", ...values });
  }
});

must("keeps a key that it is given, and refuses it a second time", async ({ add }) => {
  check((await add("a", { id: 7 })).id, 7);
  check(await statusOf(add("b", { id: 7 })), 409);
  check((await add("c")).id > 7, true);
});

must("shares no object with its callers", async ({ add, all }) => {
  const tags = ["a"];
  for (const held of [(await add("a", { tags })).tags, (await all())[0]?.tags, tags]) (held as string[]).push("b");
  check((await all())[0]?.tags, ["a"]);
});

must("compares with each operator, and takes null as a value", async ({ add, names, count }) => {
  await add("a", { age: 1, tame: true });
  await add("b", { age: 2, tame: false });
  await add("c");
  const cases: [Condition, string][] = [
    [is("age", "eq", 1), "a"],
    [is("age", "ne", 1), "bc"],
    [is("age", "lt", 2), "a"],
    [is("age", "lte", 2), "ab"],
    [is("age", "gt", 1), "b"],
    [is("age", "gte", 1), "ab"],
    [is("age", "eq", null), "c"],
    [is("age", "ne", null), "ab"],
    [is("age", "gt", null), ""],
    [is("age", "in", [2, null]), "bc"],
    [is("age", "in", []), ""],
    [is("tame", "eq", false), "b"],
    [is("tame", "gt", false), "a"],
    [{ not: is("age", "lt", 2) }, "bc"],
    [{ not: { not: is("age", "lt", 2) } }, "a"],
    [{ or: [is("age", "eq", 1), { and: [is("name", "gt", "a"), is("age", "eq", null)] }] }, "ac"],
    [{ and: [] }, "abc"],
    [{ or: [] }, ""],
    [{ and: [true, { or: [false] }] }, ""],
  ];
  for (const [where, expected] of cases) {
    check([where, (await names(where)).join(""), await count(where)], [where, expected, expected.length]);
  }
});

must("matches no value of another type, and throws for undefined", async ({ add, names }) => {
  await add("1", { age: 1 });
  for (const where of [is("age", "eq", "1"), is("name", "eq", 1), is("age", "lt", "2"), is("age", "in", ["1"])]) {
    check(await names(where), []);
  }
  check(await statusOf(names(is("tame", "eq", undefined))), "failed");
});

must("finds text in any case, with % and _ as plain characters", async ({ add, names }) => {
  const long = "Очень длинное имя, которое не помещается в пятьдесят байт";
  for (const name of ["100%", "1000", "a_b", "aXb", "a\\b", "École", "ΟΔΟΣ", long]) await add(name);
  const terms = { "0%": "100%", a_: "a_b", xB: "aXb", "\\": "a\\b", éCO: "École", οδος: "ΟΔΟΣ", ДЛИННОЕ: long };
  for (const [term, name] of [...Object.entries(terms), [long, long]]) {
    check(await names(is("name", "contains", term)), [name]);
  }
});

must("finds an item in a list, and compares whole objects", async ({ add, names }) => {
  await add("a", { tags: ["cat", 5] });
  await add("b", { tags: ["cats"] });
  await add("c", { tags: { x: 1, y: [] } });
  await add("d");
  check(await names(is("tags", "contains", "cat")), ["a"]);
  check(await names(is("tags", "contains", 5)), ["a"]);
  check(await names(is("tags", "eq", { y: [], x: 1 })), ["c"]);
  check(await names(is("tags", "eq", { x: 1, y: {} })), []);
  check(await names(is("tags", "eq", [5, "cat"])), []);
});

must("orders null first and text by code point, then cuts a page", async ({ add, names }) => {
  await add("b", { age: 10 });
  await add("😀", { age: 9 });
  await add("\uFB01");
  await add("B", { age: 10 });
  const by = (...orderBy: object[]) => names(true, { orderBy });
  check(await by({ field: "name" }), ["B", "b", "\uFB01", "😀"]);
  check(await by({ field: "age" }, { field: "name" }), ["\uFB01", "😀", "B", "b"]);
  check(await by({ field: "age", descending: true }, { field: "id" }), ["b", "B", "😀", "\uFB01"]);
  check(await names(true, { offset: 1, limit: 2 }), ["😀", "\uFB01"]);
  check(await names(true, { offset: 3 }), ["B"]);
});

must("takes long lists and many conditions", async ({ add, names, update }) => {
  await add("a", { age: 299.5 });
  await add("b", { age: -1 });
  const ages = Array.from({ length: 600 }, (_, at) => at / 2);
  const any = { or: ages.map((age) => is("age", "eq", age)) };
  check(await names(is("age", "in", ages)), ["a"]);
  check(await names(any, { limit: 5 }), ["a"]);
  const [changed] = await update(any, { tags: ['"?"'], tame: true });
  check([changed?.tags, changed?.tame], [['"?"'], true]);
});

must("changes only the named fields of the rows that pass", async ({ add, update, all }) => {
  await add("a", { age: 1, tame: true });
  await add("b", { age: 2, tame: true });
  check((await update(is("name", "eq", "a"), { age: null }))[0]?.tame, true);
  check(await update(is("name", "eq", "z"), { age: 5 }), []);
  check((await update(is("name", "eq", "b"), {}))[0]?.age, 2);
  check(
    (await all()).map(({ age }) => age),
    [null, 2],
  );
});

must("lets one of many concurrent conditional writes through", async ({ add, update }) => {
  await add("a", { age: 0 });
  const writes = Array.from({ length: 20 }, (_, at) => update(is("age", "eq", 0), { age: at + 1 }));
  check((await Promise.all(writes)).flat().length, 1);
});

must("refuses a duplicate with 409, and changes nothing", async ({ add, update, all }) => {
  await add("a", { age: 1 });
  await add("b", { age: 2 });
  const before = await all();
  check(await statusOf(add("a")), 409);
  check(await statusOf(update(is("name", "eq", "b"), { name: "a", age: 9 })), 409);
  check(await statusOf(update(true, { name: "c", age: 9 })), 409);
  check(await all(), before);
});

must("deletes the rows that pass, counts them and frees their values", async ({ add, remove, names }) => {
  for (const name of ["a", "b", "c"]) await add(name);
  check(await remove(is("name", "lt", "c")), 2);
  check(await remove(false), 0);
  await add("a");
  check(await names(), ["c", "a"]);
});
