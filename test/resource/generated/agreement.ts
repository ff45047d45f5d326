// What Restline and Drizzle must agree on, for one table.

import { expect } from "vitest";
import { createApi } from "../../../src/index.ts";
import { cursorPagination, resource, sqlRepository } from "../../../src/resource/index.ts";
import { columnFields, serializer } from "../../../src/serializer/index.ts";
import { testClient } from "../../../src/testing/index.ts";
import { asJsonData } from "../../../src/values/json.ts";
import type { Design } from "./designs.ts";
import { isKeyGiven } from "./designs.ts";
import type { Sample } from "./samples.ts";

const ROWS = 6;

type Item = Record<string, unknown>;

/** `db` is Drizzle's, on the same `database`, and the table is empty. */
export async function checkAgreement(design: Design, table, database, db): Promise<void> {
  const world = worldOf(design, table, database, db);
  await writeBothWays(world);
  await changeEach(world);
  await walkEveryOrdering(world);
  await filterByEachValue(world);
  await sendAwkwardValues(world);
  await deleteOne(world);
}

type World = ReturnType<typeof worldOf>;

function worldOf(design: Design, table, database, db) {
  const { columns, keyKind, keySample, casing } = design;
  const isComposite = keyKind === "composite";
  const keys = isComposite ? ["shelf", "code"] : ["code"];
  const repository = sqlRepository({ database, table, casing });
  const fields = columnFields(repository, [...keys, "twice", ...columns.map(({ field }) => field)]);
  // SQLite numbers the rows by any key in an integer column.
  const sendsKey = isKeyGiven(design) && !table.code.hasDefault;
  const ordered = columns.filter(({ sample }) => !sample.isUnordered);
  const offers = { repository, serializer: serializer(fields), pagination: cursorPagination({ size: 2 }) };
  const api = createApi();
  const names = [...keys, ...ordered.map(({ field }) => field)];
  resource(api, "/all", { name: "all", ...offers, only: ["list"], ordering: names, filters: names });
  resource(api, isComposite ? "/shelves/:shelf/items" : "/items", { name: "items", ...offers });

  const samples = new Map(columns.map(({ field, sample }) => [field, sample]));
  if (isKeyGiven(design)) samples.set("code", keySample);
  const idOf = (item: Item) => JSON.stringify(keys.map((field) => item[field]));
  const listOf = (item: Item) => (isComposite ? `/shelves/${item.shelf}/items` : "/items");
  /** The rows as Drizzle reads them, spelt as items. */
  const stored = async (): Promise<Item[]> => (await db.select().from(table)).map((row) => itemOf(row, samples, true));
  const pathOf = (item: Item) => `${listOf(item)}/${encodeURIComponent(`${item.code}`)}`;
  return { design, table, db, client: testClient(api), keys, sendsKey, ordered, samples, idOf, listOf, pathOf, stored };
}

function itemOf(row: Item, samples: Map<string, Sample>, isRead = false): Item {
  const entries = Object.entries(row).map(([field, value]) => {
    const { read, shown } = samples.get(field) ?? {};
    if (value === null) return [field, null];
    const own = isRead && read ? read(value as never) : value;
    return [field, asJsonData(shown ? shown(own as never) : own)];
  });
  return Object.fromEntries(entries);
}

/** The values of the row at one place. Some are left to their defaults. */
function rowAt({ design }: World, at: number): Item {
  const row: Item = {};
  for (const [place, { field, sample, fill }] of design.columns.entries()) {
    const pick = design.picks[(at * 7 + place) % design.picks.length] as number;
    if (fill === "required" || pick % 3) row[field] = sample.values[pick % sample.values.length];
  }
  return row;
}

async function writeBothWays(world: World): Promise<void> {
  const { design, client, db, table, samples, sendsKey } = world;
  const codes = design.keySample.values;
  const isComposite = design.keyKind === "composite";
  const count = sendsKey && !isComposite ? codes.length : ROWS;
  for (let at = 0; at < count; at++) {
    const key = {
      ...(sendsKey && { code: codes[at % codes.length] }),
      ...(isComposite && { shelf: Math.floor(at / codes.length) + (at % 2) * 9 }),
    };
    const row = { ...rowAt(world, at), ...key };
    const item = itemOf(row, samples);
    if (at % 2 && (sendsKey || !isKeyGiven(design))) {
      await db.insert(table).values(row);
      continue;
    }
    const { status, body, headers } = await client.post(world.listOf(item), { body: item });
    expect({ status, body }).toMatchObject({ status: 201, body: { ...item, twice: 42 } });
    expect((await client.get(headers.get("location") as string)).body).toEqual(body);
  }
  const stored = await world.stored();
  expect(stored).toHaveLength(count);
  for (const item of stored) expect((await client.get(world.pathOf(item))).body).toEqual(item);
}

/** Each write compares every column with what was read of it. */
async function changeEach(world: World): Promise<void> {
  const { design, client, samples, idOf } = world;
  const { field, sample } = design.columns[0] as Design["columns"][number];
  for (const [at, before] of (await world.stored()).slice(0, 3).entries()) {
    const offered = sample.values.map((value) => itemOf({ [field]: value }, samples));
    const fresh = offered.filter((each) => JSON.stringify(each[field]) !== JSON.stringify(before[field]));
    const changes = fresh[at % fresh.length] as Item;
    const others = (await world.stored()).filter((item) => idOf(item) !== idOf(before));
    const { status, body } = await client.patch(world.pathOf(before), { body: changes });
    expect({ status, body }).toMatchObject({ status: 200, body: changes });
    expect(sorted(world, await world.stored())).toEqual(sorted(world, [...others, body]));
  }
}

async function walkEveryOrdering(world: World): Promise<void> {
  const { client, samples } = world;
  const stored = sorted(world, await world.stored());
  for (const field of [...world.keys, ...world.ordered.map((column) => column.field)]) {
    const walks = [];
    for (const ordering of [field, `-${field}`]) {
      const items: Item[] = [];
      for (let next = `/all?ordering=${ordering}`; next && items.length <= ROWS; ) {
        const { body } = await client.get(next);
        expect(body, ordering).toHaveProperty("results");
        items.push(...body.results);
        next = body.next;
      }
      expect(sorted(world, items), ordering).toEqual(stored);
      walks.push(items);
    }
    const [up = [], down = []] = walks;
    expect(down, field).toEqual(up.toReversed());
    const inOrder = [
      null,
      ...(samples.get(field)?.values ?? []).map((value) => itemOf({ [field]: value }, samples)[field]),
    ];
    const ranks = up.map((item) => inOrder.indexOf(item[field] as never)).filter((rank) => rank >= 0);
    expect(ranks, field).toEqual(ranks.toSorted((one, other) => one - other));
  }
}

async function filterByEachValue(world: World): Promise<void> {
  const stored = await world.stored();
  for (const { field } of world.ordered) {
    for (const value of new Set(stored.map((item) => item[field]).filter((each) => each !== null))) {
      const { body } = await world.client.get(`/all?page_size=${ROWS}&${field}=${encodeURIComponent(`${value}`)}`);
      const expected = stored.filter((item) => item[field] === value);
      expect(body.results ? sorted(world, body.results) : body, `${field}=${value}`).toEqual(sorted(world, expected));
    }
  }
}

async function sendAwkwardValues(world: World): Promise<void> {
  const path = world.pathOf((await world.stored())[0] as Item);
  for (const { field, sample } of world.design.columns) {
    for (const value of sample.awkward ?? []) {
      const before = (await world.client.get(path)).body;
      const { status } = await world.client.patch(path, { body: { [field]: value } });
      const after = (await world.client.get(path)).body;
      const told = `${sample.name}: ${JSON.stringify(value)}`;
      if (status === 200) expect(after[field], told).toEqual(value);
      else expect([status, after], told).toEqual([422, before]);
    }
  }
}

async function deleteOne(world: World): Promise<void> {
  const [gone, ...left] = await world.stored();
  expect((await world.client.delete(world.pathOf(gone as Item))).status).toBe(204);
  expect(sorted(world, await world.stored())).toEqual(sorted(world, left));
}

function sorted({ idOf }: World, items: readonly Item[]): Item[] {
  return items.toSorted((one, other) => (idOf(one) < idOf(other) ? -1 : 1));
}
