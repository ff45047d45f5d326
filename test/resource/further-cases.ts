// What must hold of further writes on every store. It needs no test runner, so that it runs on Bun too.
import assert from "node:assert/strict";
import { createApi, HttpError } from "../../src/index.ts";
import { idempotency, memoryIdempotencyStore } from "../../src/middleware/index.ts";
import { memoryRepository, resource, sqlRepository, type Writes, writeTogether } from "../../src/resource/index.ts";
import { computed, integer, owned, serializer, string } from "../../src/serializer/index.ts";
import { read } from "../support/call.ts";

const COLUMNS = {
  accounts: { id: "integer", name: "text", credits: "integer" },
  bookings: { id: "integer", name: "text", status: "text", account: "integer" },
  seats: { id: "integer", booking: "integer", name: "text" },
  audits: { id: "integer", name: "text", booking: "integer" },
};
const DEFINITIONS = {
  accounts: "name text UNIQUE, credits integer",
  bookings: "name text UNIQUE, status text, account integer",
  seats: "booking integer REFERENCES bookings, name text",
  audits: "name text UNIQUE, booking integer REFERENCES bookings",
};

export const furtherTables = (key = "INTEGER PRIMARY KEY AUTOINCREMENT") => [
  ...["audits", "seats", "bookings", "accounts"].map((table) => `DROP TABLE IF EXISTS ${table}`),
  ...Object.entries(DEFINITIONS).map(([table, columns]) => `CREATE TABLE ${table} (id ${key}, ${columns})`),
];

const broke = () => new HttpError(409, { code: "no_credits" });

/** Ann has 100 credits, and there are two bookings. `optionsFor` gets the repositories, and gives the resource's options. */
export async function bookingsApi(database, optionsFor = (_rows) => ({})) {
  const rows = Object.fromEntries(
    Object.entries(COLUMNS).map(([table, columns]) => [
      table,
      database ? sqlRepository({ database, table, columns }) : memoryRepository({ columns, unique: ["name"] }),
    ]),
  );
  const errors = [];
  const api = createApi({ onError: (error) => void errors.push(error.message) });
  const id = integer({ readOnly: true });
  const { withSeats, ...options } = optionsFor(rows);
  const seats = owned(serializer({ id, name: string() }), { repository: rows.seats, from: "booking", optional: true });
  resource(api, "/bookings", {
    name: "bookings",
    repository: rows.bookings,
    serializer: serializer({ id, name: string(), status: string({ default: "open" }), ...(withSeats && { seats }) }),
    filters: ["status"],
    bulkCreate: true,
    bulkDelete: true,
    extra: (on) => ({
      confirm: on.item("POST", "/confirm", {}, (_, booking, update) => {
        if (booking.status !== "open") throw new HttpError(409, { code: "not_open" });
        return update({ status: "confirmed" }, (also) => {
          also.add(rows.accounts, { id: booking.account, credits: { gte: 30 } }, { credits: -30 }).orThrow(broke());
          also.insert(rows.audits, { name: `confirmed ${booking.name}`, booking: also.key });
        });
      }),
    }),
    ...options,
  });
  await rows.accounts.insert({ name: "ann", credits: 100 });
  for (const name of ["a", "b"]) await rows.bookings.insert({ name, status: "open", account: 1 });
  const send = (method, path, json?, headers?) => read(api, path, { method, json, headers });
  const column = async (table, field) =>
    (await rows[table].find({ orderBy: [{ field: "id" }] })).map((row) => row[field] ?? null);
  return { ...rows, api, send, column, errors, together: (name) => writeTogether({ env: undefined }, name) };
}

/** Each case takes a database that has the empty tables, or none for memory. */
export const furtherCases = {
  async "an action changes its item, takes the credits and adds a row"(database) {
    const { send, column } = await bookingsApi(database);
    assert.equal((await send("POST", "/bookings/2/confirm")).body.status, "confirmed");
    assert.deepEqual([await column("accounts", "credits"), await column("audits", "booking")], [[70], [2]]);
  },

  async "a required row that is not found gives the app's error, and nothing is written"(database) {
    const { send, column, accounts } = await bookingsApi(database);
    await accounts.update(true, { credits: 29 });
    assert.equal((await send("POST", "/bookings/1/confirm")).body.code, "no_credits");
    assert.deepEqual([await column("bookings", "status"), await column("audits", "id")], [["open", "open"], []]);
  },

  async "a last write that is refused undoes all, and points at no field of the item"(database) {
    const { send, column, audits } = await bookingsApi(database);
    await audits.insert({ name: "confirmed a" });
    const { body } = await send("POST", "/bookings/1/confirm");
    assert.deepEqual([body.code, body.errors], ["unique_conflict", undefined]);
    assert.deepEqual(
      [await column("bookings", "status"), await column("accounts", "credits")],
      [["open", "open"], [100]],
    );
  },

  async "of racing actions, those that the credits cover go through, each once"(database) {
    const { send, column, bookings } = await bookingsApi(database);
    for (const name of "cde") await bookings.insert({ name, status: "open", account: 1 });
    const answers = await Promise.all(
      [1, 1, 2, 2, 3, 3, 4, 4, 5, 5].map((id) => send("POST", `/bookings/${id}/confirm`)),
    );
    assert.deepEqual(answers.map(({ status }) => status).sort(), [...Array(3).fill(200), ...Array(7).fill(409)]);
    assert.deepEqual([await column("accounts", "credits"), (await column("audits", "id")).length], [[10], 3]);
  },

  async "a hook uses the key of each item that is being created, also with owned rows"(database) {
    for (const withSeats of [false, true]) {
      const mark = withSeats ? "x" : "y";
      const { send, audits, accounts, bookings } = await bookingsApi(database, ({ audits }) => ({
        withSeats,
        beforeSave(values, _ctx, _current, also) {
          also.insert(audits, { name: values.name, booking: also.key });
          return values;
        },
      }));
      const item = (name) => ({ name: mark + name, seats: [{ name: mark + name }] });
      const one = await send("POST", "/bookings", item("1"));
      const many = await send("POST", "/bookings/bulk", ["2", "3", "4"].map(item));
      const stored = await audits.find({ orderBy: [{ field: "id" }] });
      const pairs = [one.body, ...many.body].map(({ id, name }) => [name, id]);
      assert.deepEqual(
        stored.map(({ name, booking }) => [name, booking]),
        pairs,
      );
      await audits.delete(true);
      await accounts.delete(true);
      if (!withSeats) await bookings.delete(true);
    }
  },

  async "a write that is tried again makes its further writes once, before the after hook"(database) {
    const seen = [];
    const { send } = await bookingsApi(database, ({ accounts, bookings }) => ({
      async beforeSave(values, _ctx, current, also) {
        also.add(accounts, { id: 1 }, { credits: -1 });
        if (seen.push(current.status) === 1) await bookings.update(true, { status: "raced" });
        return values;
      },
      afterSave: async () => seen.push((await accounts.find({}))[0].credits),
    }));
    assert.equal((await send("PATCH", "/bookings/1", { name: "z" })).status, 200);
    assert.deepEqual(seen, ["open", "raced", 99]);
  },

  async "a delete hook's writes come before the delete, for one item and for many"(database) {
    const { send, column, bookings } = await bookingsApi(database, ({ accounts, audits }) => ({
      beforeDelete(booking, _ctx, also) {
        also.delete(audits, { booking: also.key }).orThrow(broke());
        also.add(accounts, { id: booking.account }, { credits: 30 });
      },
    }));
    await bookings.insert({ name: "c", status: "open", account: 1 });
    for (const id of [1, 2]) await send("POST", `/bookings/${id}/confirm`);
    await send("PATCH", "/bookings/3", { status: "confirmed" });
    assert.equal((await send("DELETE", "/bookings?status=confirmed")).body.code, "no_credits");
    assert.equal((await send("DELETE", "/bookings/3")).body.code, "no_credits");
    assert.deepEqual([await column("accounts", "credits"), await column("bookings", "id")], [[40], [1, 2, 3]]);
    assert.equal((await send("DELETE", "/bookings/1")).status, 204);
    await send("PATCH", "/bookings/3", { status: "open" });
    assert.equal((await send("DELETE", "/bookings?status=confirmed")).status, 204);
    assert.deepEqual([await column("accounts", "credits"), await column("bookings", "id")], [[100], [3]]);
  },

  async "the answer shows what a further write did to the item itself"(database) {
    const { send } = await bookingsApi(database, ({ bookings }) => ({
      beforeSave(values, _ctx, _current, also) {
        also.update(bookings, { id: { ne: also.key }, status: "current" }, { status: "past" });
        also.update(bookings, { id: also.key }, { status: "current" });
        return values;
      },
    }));
    assert.equal((await send("PATCH", "/bookings/1", {})).body.status, "current");
    assert.equal((await send("POST", "/bookings", { name: "c" })).body.status, "current");
    const { results } = (await send("GET", "/bookings")).body;
    assert.deepEqual(
      results.map(({ status }) => status),
      ["past", "open", "current"],
    );
  },

  async "a plain route chains new keys, and gets the write that it returns"(database) {
    const { together, column, accounts, bookings, audits } = await bookingsApi(database);
    const made = await together((write) => {
      const [bob, eve] = ["bob", "eve"].map((name) => write.insert(accounts, { name }));
      const booking = write.insert(bookings, { name: "c", account: bob.key });
      write.update(bookings, { name: { in: ["a"] } }, { account: eve.key });
      write.insert(audits, { name: "made", booking: booking.key });
      return booking;
    });
    assert.deepEqual(
      [made.id, await column("bookings", "account"), await column("audits", "booking")],
      [3, [3, 1, 2], [3]],
    );
    const added = await together((write) => write.add(accounts, { name: "bob" }, { credits: 5 }).orThrow(broke()));
    assert.deepEqual(added, [{ id: 2, name: "bob", credits: 5 }]);
  },

  async "each required write has its own error, the last one too"(database) {
    const { together, column, accounts, bookings } = await bookingsApi(database);
    const [first, last] = [new Error("first"), new Error("last")];
    const attempt = (id) =>
      together((write) => {
        write.update(accounts, { id }, { credits: 0 }).orThrow(first);
        write.delete(bookings, { id: 9 }).orThrow(last);
      }).catch((error) => error);
    assert.ok((await attempt(9)) === first && (await attempt(1)) === last);
    assert.deepEqual(await column("accounts", "credits"), [100]);
  },

  async "after a required write has failed, a retry with its Idempotency-Key runs"(database) {
    const { api, send, accounts } = await bookingsApi(database);
    const middleware = [idempotency({ store: memoryIdempotencyStore(), by: () => "all" })];
    api.post("/spend", { middleware }, (ctx) =>
      writeTogether(ctx, (write) => write.add(accounts, { credits: 1 }, { credits: -1 }).orThrow(new HttpError(429))),
    );
    const spend = async () => (await send("POST", "/spend", {}, { "idempotency-key": "key" })).status;
    assert.equal(await spend(), 429);
    await accounts.update(true, { credits: 1 });
    assert.deepEqual([await spend(), await spend()], [200, 200]);
  },

  async "a slip is refused with its cause, before anything is written"(database) {
    const { together, column, accounts, audits } = await bookingsApi(database);
    const elsewhere = database
      ? memoryRepository()
      : sqlRepository({ database: { query() {} }, table: "t", columns: { id: "integer" } });
    const slips = [
      [(write) => write.delete(accounts, {}), /would change every row/],
      [(write) => write.delete(accounts, { id: undefined }), /"id" is undefined/],
      [(write) => write.delete(accounts, { id: { gt: undefined } }), /"id" is undefined/],
      [(write) => write.delete(accounts, { id: { above: 1 } }), /Compare "id" by/],
      [(write) => write.delete(accounts, { nmae: "a" }), /none of its repository's columns/],
      [(write) => write.add(accounts, { id: 1 }, { credits: Number.NaN }), /cannot add NaN/],
      [(write) => write.add(accounts, { id: 1 }, { credits: 0.5 }), /cannot add 0.5/],
      [(write) => write.add(accounts, { id: 1 }, { name: 1 }), /needs a column of numbers/],
      [(write, key) => write.insert(audits, { name: `account ${key}` }), /not known before the commit/],
      [(write, key) => write.insert(audits, { name: [{ key }] }), /not known before the commit/],
      [(write) => write.insert(audits, { booking: write.key }), /no row that this commit inserts/],
      [(write) => write.insert({ ...audits }, {}), /sqlRepository\(\) or memoryRepository\(\)/],
      [(write) => write.insert(elsewhere, {}), /one database/],
    ];
    for (const [slip, cause] of slips) {
      await assert.rejects(
        together((write) => slip(write, write.insert(accounts, { name: "bob" }).key)),
        cause,
      );
    }
    let kept: Writes;
    await together((write) => {
      kept = write;
    });
    assert.throws(() => kept.insert(accounts, {}), /after its commit/);
    assert.deepEqual(await column("accounts", "name"), ["ann"]);
  },

  async "a statement of one's own joins the commit, takes a new key, and can be required"(database) {
    const { together, column, accounts, bookings } = await bookingsApi(database);
    const move = (name) =>
      together((write) => {
        const { key } = write.insert(accounts, { name: `for ${name}` });
        const sql = "UPDATE bookings SET account = ?, status = 'moved?' WHERE name = ? AND ? -- really?";
        write.sql(bookings, { sql, params: [key, name, true] }).orThrow(broke());
        write
          .sql(bookings, { sql: "select 1 from bookings where name = ?;", params: ["b"] })
          .orThrow(new Error("no b"));
      });
    if (!database) return assert.rejects(move("a"), /cannot run SQL/);
    await move("a");
    await assert.rejects(move("z"), HttpError);
    await bookings.delete({ field: "name", op: "eq", value: "b" });
    await bookings.update(true, { name: "c" });
    await assert.rejects(move("c"), /no b/);
    const stored = [
      await column("bookings", "account"),
      await column("bookings", "status"),
      await column("accounts", "name"),
    ];
    assert.deepEqual(stored, [[2], ["moved?"], ["ann", "for a"]]);
  },

  async "a row that could not be shown is refused with its further writes"(database) {
    let more = {};
    const { send, column, errors } = await bookingsApi(database, ({ audits }) => ({
      serializer: serializer({
        name: string(),
        status: string({ readOnly: true }),
        size: computed(integer(), ({ name }) => (name === "odd" ? "none" : name.length)),
        label: computed(string(), ({ id }) => id.toFixed()),
      }),
      bulkUpdate: true,
      filters: ["name"],
      beforeSave(values, _ctx, _current, also) {
        also.insert(audits, { booking: also.key });
        return { ...values, ...more };
      },
    }));
    const statuses = async (name) => [
      (await send("POST", "/bookings", { name })).status,
      (await send("POST", "/bookings/bulk", [{ name: `${name}2` }, { name }])).status,
      (await send("PATCH", "/bookings/1", { name })).status,
      (await send("PATCH", "/bookings?name=b", { name })).status,
    ];
    // No default fills the status.
    assert.equal((await send("POST", "/bookings", { name: "c" })).status, 500);
    assert.equal((await send("POST", "/bookings/bulk", [{ name: "c" }, { name: "d" }])).status, 500);
    more = { status: null };
    assert.deepEqual(await statuses("c"), [500, 500, 500, 500]);
    more = { status: "open" };
    assert.deepEqual(await statuses("odd"), [500, 500, 500, 500]);
    assert.equal(errors.filter((error) => error.includes("is refused")).length, 10);
    assert.deepEqual([await column("bookings", "name"), await column("audits", "id")], [["a", "b"], []]);
    assert.equal((await send("POST", "/bookings", { name: "c" })).status, 201);
  },

  async "checkWrites holds in a bulk update whose further writes move the rows"(database) {
    const { send, column } = await bookingsApi(database, ({ bookings }) => ({
      where: () => ({ field: "account", op: "eq", value: 1 }),
      checkWrites: true,
      bulkUpdate: true,
      beforeSave(values, _ctx, { id }, also) {
        if (id === 2 && values.status === "away") also.update(bookings, { id }, { account: 2 });
        if (values.status === "here") also.update(bookings, { id }, { account: 1 });
        return values;
      },
    }));
    assert.equal((await send("PATCH", "/bookings?status=open", { status: "away" })).status, 403);
    assert.deepEqual(await column("bookings", "status"), ["open", "open"]);
    assert.deepEqual((await send("PATCH", "/bookings?status=open", { status: "here" })).body, { count: 2 });
  },

  async "a retry does not repeat a repository's own write that was given the context"(database) {
    const { api, send, column, accounts } = await bookingsApi(database);
    const named = (value) => ({ field: "name", op: "eq", value });
    const writes = {
      insert: (ctx) => accounts.insert({ credits: 1 }, ctx.env, ctx),
      update: (ctx) => accounts.update(named("ann"), { name: "bob" }, ctx.env, ctx),
      delete: (ctx) => accounts.delete(named("bob"), ctx.env, ctx),
      nothing: (ctx) => accounts.update(named("nobody"), { credits: 0 }, ctx.env, ctx),
    };
    api.post("/write/:kind", { middleware: [idempotency({ store: memoryIdempotencyStore() })] }, async (ctx) => {
      await writes[ctx.params.kind](ctx);
      throw new Error("The mail was not sent.");
    });
    const statuses = [];
    for (const kind of Object.keys(writes).flatMap((each) => [each, each])) {
      statuses.push((await send("POST", `/write/${kind}`, {}, { "idempotency-key": kind })).status);
    }
    assert.deepEqual([statuses, await column("accounts", "credits")], [[500, 409, 500, 409, 500, 409, 500, 500], [1]]);
  },
};
