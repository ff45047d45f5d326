import { runInDurableObject } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { resource, sqlRepository, toOne } from "restline/resource";
import { dateTime, integer, nested, owned, serializer, string } from "restline/serializer";
import { beforeEach, describe, expect, test } from "vitest";
import { z } from "zod";
import { failingD1, RESET, UNRESOLVED } from "../support/failing-d1.ts";
import { bookingsApi, furtherCases, furtherTables } from "./further-cases.ts";

const emptyD1 = () => env.DB.exec(furtherTables().join("\n"));

describe.for(Object.entries(furtherCases))("%s", ([, check]) => {
  test("in memory", () => check());

  test("on D1", async () => {
    await emptyD1();
    await check(env.DB);
  });

  test("in a Durable Object", () =>
    runInDurableObject(env.THROTTLES.getByName(crypto.randomUUID()), (_, { storage }) => {
      for (const sql of furtherTables()) storage.sql.exec(sql);
      return check(storage);
    }));
});

test.for([
  ["before", UNRESOLVED, 200],
  ["after", RESET, 503],
])("a batch that fails %s its commit is made once", async ([when, message, status]) => {
  await emptyD1();
  const d1 = failingD1(env.DB);
  const { send, column } = await bookingsApi(d1);
  d1.failOnce(when, /UPDATE/, message);
  expect([(await send("POST", "/bookings/1/confirm")).status, await column("accounts", "credits")]).toEqual([
    status,
    [70],
  ]);
});

describe("on D1", () => {
  beforeEach(emptyD1);
  const audited = (more) => (rows) => ({
    beforeSave(values, _ctx, _current, also) {
      also.insert(rows.audits, { booking: also.key });
      return values;
    },
    ...more,
  });

  test("a hook's row for each of many items adds no statement for each", async () => {
    const d1 = failingD1(env.DB);
    const { send, column } = await bookingsApi(d1, audited());
    const sizes = [];
    for (const length of [2, 200]) {
      await send(
        "POST",
        "/bookings/bulk",
        Array.from({ length }, (_, at) => ({ name: `${length} ${at}` })),
      );
      sizes.push(d1.statements.at(-1).split(";\n").length);
    }
    expect(sizes[1]).toBe(sizes[0]);
    expect(await column("audits", "booking")).toEqual((await column("bookings", "id")).slice(2));
  });

  test("checkWrites refuses a create inside its commit, where a default decides", async () => {
    const where = () => ({ field: "account", op: "eq", value: 1 });
    const { send, column } = await bookingsApi(env.DB, audited({ where, checkWrites: true }));
    expect([(await send("POST", "/bookings", { name: "c" })).status, await column("audits", "id")]).toEqual([403, []]);
    expect([(await send("PATCH", "/bookings/1", { name: "c" })).status, await column("audits", "booking")]).toEqual([
      200,
      [1],
    ]);
  });

  test("a value that the item needs may come from the column's default", async () => {
    await env.DB.exec("DROP TABLE IF EXISTS passes\nCREATE TABLE passes (id INTEGER PRIMARY KEY, n INTEGER DEFAULT 7)");
    const { api, send, column, audits } = await bookingsApi(env.DB);
    resource(api, "/passes", {
      name: "passes",
      repository: sqlRepository({ database: env.DB, table: "passes", columns: { id: "integer", n: "integer" } }),
      serializer: serializer({ n: integer({ readOnly: true }) }),
      bulkCreate: true,
      beforeSave(values, _ctx, _current, also) {
        also.insert(audits, { name: also.key });
        return values;
      },
    });
    expect((await send("POST", "/passes/bulk", [{}, {}])).body).toEqual([{ n: 7 }, { n: 7 }]);
    expect(await column("audits", "name")).toEqual(["1", "2"]);
  });

  test("a soft delete makes its hook's writes", async () => {
    await env.DB.exec("CREATE TABLE IF NOT EXISTS drafts (id INTEGER PRIMARY KEY, gone TEXT)\nDELETE FROM drafts");
    const { api, send, column, accounts } = await bookingsApi(env.DB);
    resource(api, "/drafts", {
      name: "drafts",
      repository: sqlRepository({ database: env.DB, table: "drafts", columns: { id: "integer", gone: "time" } }),
      serializer: serializer({ id: integer({ readOnly: true }), gone: dateTime({ optional: true }) }),
      softDelete: "gone",
      beforeDelete: (_row, _ctx, also) => also.add(accounts, { id: 1 }, { credits: 1 }),
    });
    for (const _ of [1, 2]) await send("POST", "/drafts", {});
    await send("DELETE", "/drafts/1");
    await send("PATCH", "/drafts/2", { gone: "2026-01-01T00:00:00Z" });
    expect([(await send("GET", "/drafts")).body.count, await column("accounts", "credits")]).toEqual([0, [102]]);
  });

  test("a row that cannot be shown is not taken back without its further writes", async () => {
    const { send, column, errors } = await bookingsApi(env.DB, (rows) => ({
      beforeSave(values, _ctx, _current, also) {
        also.insert(rows.audits, { booking: also.key });
        also.update(rows.bookings, { id: also.key }, { name: null });
        return values;
      },
    }));
    expect([(await send("POST", "/bookings", { name: "c" })).status, errors]).toEqual([
      500,
      [expect.stringContaining("stays with its further writes")],
    ]);
    expect([await column("bookings", "id"), await column("audits", "booking")]).toEqual([[1, 2, 3], [3]]);
  });

  describe("a row that could not be shown is refused with nothing written", () => {
    const [id, name] = [integer({ readOnly: true }), string()];
    async function expectRefused(optionsFor, { sent = {}, status = 500, further = (_also, _rows) => ({}) }) {
      const { send, column } = await bookingsApi(env.DB, (rows) => ({
        ...optionsFor(rows),
        filters: ["name"],
        beforeSave(values, _ctx, _current, also) {
          also.insert(rows.audits, { booking: also.key });
          return { ...values, ...further(also, rows) };
        },
      }));
      const body = { name: "c", ...sent };
      const answers = [await send("POST", "/bookings", body), await send("PATCH", "/bookings/1", body)];
      expect(answers.map((answer) => answer.status)).toEqual([status, status]);
      expect([await column("bookings", "name"), await column("audits", "id")]).toEqual([["a", "b"], []]);
    }

    test.for([
      ["changes another field", (also, { bookings }) => also.update(bookings, { id: 2 }, { account: 1 })],
      ["adds another row", (also, { bookings }) => also.insert(bookings, { name: "d", status: "open" })],
    ])("where a further write to its own table %s", async ([, write]) => {
      await expectRefused(() => ({ serializer: serializer({ name, status: string({ readOnly: true }) }) }), {
        further: (also, rows) => write(also, rows) && { status: null },
      });
    });

    test("for an embedded row that is missing", async () => {
      const options = ({ accounts }) => ({
        serializer: serializer({ name, account: integer(), payer: nested(serializer({ name }), { readOnly: true }) }),
        embed: { payer: toOne(accounts, "account") },
      });
      await expectRefused(options, { sent: { account: 9 }, status: 422 });
    });

    test("for an owned row", async () => {
      const options = ({ seats }) => ({
        serializer: serializer({
          name,
          seats: owned(serializer({ id, name }), { repository: seats, from: "booking" }),
        }),
      });
      await expectRefused(options, { sent: { seats: [] }, further: () => ({ seats: [{ name: null }] }) });
    });
  });

  test("a further write may yet complete the row, or add the one that it embeds", async () => {
    const { send, errors } = await bookingsApi(env.DB, ({ bookings, accounts }) => ({
      serializer: serializer({
        name: string(),
        status: string({ readOnly: true }),
        payer: nested(serializer({ name: string() }), { readOnly: true }),
      }),
      embed: { payer: toOne(accounts, "account") },
      beforeSave(values, _ctx, _current, also) {
        also.update(bookings, { id: also.key }, { status: "new" });
        also.insert(accounts, { id: 9, name: "bob" });
        return { ...values, status: null, account: 9 };
      },
    }));
    const { body } = await send("POST", "/bookings", { name: "c" });
    expect([body, errors]).toEqual([{ name: "c", status: "new", payer: { name: "bob" } }, []]);
  });

  test.for([
    ["real", 1.5],
    ["bigint", 2n ** 60n],
  ])("a %s that the response cannot show is refused with nothing written", async ([type, size]) => {
    await env.DB.exec("DROP TABLE IF EXISTS sizes\nCREATE TABLE sizes (id INTEGER PRIMARY KEY, size)");
    const repository = sqlRepository({ database: env.DB, table: "sizes", columns: { id: "integer", size: type } });
    const { api, audits, send, column } = await bookingsApi(env.DB);
    resource(api, "/sizes", {
      name: "sizes",
      repository,
      body: z.object({}),
      response: z.object({ size: z.int() }),
      beforeSave: (_values, _ctx, _current, also) => also.insert(audits, { name: "made" }) && { size },
    });
    expect((await send("POST", "/sizes", {})).status).toBe(500);
    expect([await repository.count(true), await column("audits", "id")]).toEqual([0, []]);
  });

  test.for(["", "WITHOUT ROWID"])("a key from a column's default is found (%s)", async (kind) => {
    await env.DB.exec(
      `DROP TABLE IF EXISTS codes\nCREATE TABLE codes (id TEXT PRIMARY KEY DEFAULT (hex(randomblob(8))), n INTEGER) ${kind}`,
    );
    const codes = sqlRepository({ database: env.DB, table: "codes", columns: { id: "text", n: "integer" } });
    const { together, audits, column } = await bookingsApi(env.DB);
    await together((write) => {
      write.insert(audits, { name: "first" });
      for (const { key } of [1, 2].map((n) => write.insert(codes, { n }))) write.insert(audits, { name: key });
    });
    const ids = (await codes.find({ orderBy: [{ field: "n" }] })).map(({ id }) => id);
    expect(await column("audits", "name")).toEqual(["first", ...ids]);
  });

  test.for([
    ["an insert with its own key", (write, accounts) => write.insert(accounts, { id: 50 })],
    ["a delete", (write, accounts) => write.delete(accounts, { id: 2 })],
    ["a statement", (write, accounts) => write.sql(accounts, { sql: 'insert into "accounts" default values' })],
  ])("a new key that %s has put out of reach is refused, and never taken for another", async ([, disturb]) => {
    const { together, accounts, bookings, column } = await bookingsApi(env.DB);
    const writing = together((write) => {
      const { key } = write.insert(accounts, { name: "bob" });
      disturb(write, accounts);
      write.insert(bookings, { account: key });
    });
    await expect(writing).rejects.toThrow("Use it earlier");
    expect(await column("accounts", "id")).toEqual([1]);
  });

  test("so is the key of a hook's item", async () => {
    const { send, column, errors } = await bookingsApi(env.DB, ({ bookings, audits }) => ({
      beforeSave(values, _ctx, _current, also) {
        also.insert(bookings, { id: 0, name: "first", status: "open" });
        also.insert(audits, { booking: also.key });
        return values;
      },
    }));
    await send("POST", "/bookings", { name: "c" });
    expect([errors, await column("audits", "id")]).toEqual([[expect.stringContaining("Use it earlier")], []]);
  });

  test("add keeps every digit of a large number", async () => {
    const { together, accounts, column } = await bookingsApi(env.DB);
    await together((write) => write.add(accounts, { id: 1 }, { credits: 9007199254740993n }));
    expect(await column("accounts", "credits")).toEqual([9007199254741093n]);
  });
});
