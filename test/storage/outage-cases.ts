import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";

const BOOK = { title: "a", lines: [{ words: "b" }] };
const saysMayHave = ({ status, body }) => assert.match(`${status} ${body.detail}`, /^503 .*may have made/);
const saysNothingDone = ({ status, body }) => assert.match(`${status} ${body.detail}`, /^503 .*cannot be reached/);

/** Each case gets the API, the link between its client and Postgres, and a connection of its own, `direct`. */
export const outageCases = {
  async "a transaction that is cut before its commit is tried again, and made once"({ send, link, count }) {
    link.cutOnce("after", /INSERT INTO "lines"/);
    assert.equal((await send("POST", "/books", BOOK)).status, 201);
    assert.deepEqual([await count("notes"), await count("lines")], [1, 1]);
  },

  async "a commit whose answer is lost may have been made, and is not made twice"({ send, link, count }) {
    link.cutOnce("after", /COMMIT/i);
    saysMayHave(await send("POST", "/books", BOOK, "key"));
    assert.equal((await send("POST", "/books", BOOK, "key")).body.code, "idempotency_outcome_unknown");
    assert.equal(await count("notes"), 1);
  },

  async "so may a single statement"({ send, link, count }) {
    link.cutOnce("after", /INSERT INTO "notes"/);
    saysMayHave(await send("POST", "/notes", { title: "a" }, "key"));
    assert.equal((await send("POST", "/notes", { title: "a" }, "key")).status, 409);
    assert.equal(await count("notes"), 1);
  },

  async "a read that fails after the request's commit owns up to that commit"({ apiWith, link, count }) {
    const { send, notes } = apiWith({
      async afterSave(_, ctx) {
        link.down();
        await notes.count(true, ctx.env, ctx);
      },
    });
    saysMayHave(await send("POST", "/books", BOOK));
    assert.equal(await count("notes"), 1);
  },

  async "a refused connection is a 503, and the retry runs once the server is back"({ send, link, count }) {
    await send("GET", "/notes");
    link.down();
    await sleep(100);
    saysNothingDone(await send("POST", "/notes", { title: "a" }, "one"));
    saysNothingDone(await send("POST", "/books", BOOK, "two"));
    await link.up();
    assert.equal((await send("POST", "/notes", { title: "a" }, "one")).status, 201);
    assert.equal((await send("POST", "/books", BOOK, "two")).status, 201);
    assert.equal(await count("notes"), 2);
  },
};

for (const setting of ["lock_timeout", "statement_timeout"]) {
  outageCases[`${setting} is a 503, and the retry runs`] = async ({ send, direct, count }) => {
    await direct.query(`ALTER ROLE test SET ${setting} = 400`);
    try {
      await direct.query("BEGIN; LOCK notes IN EXCLUSIVE MODE");
      saysNothingDone(await send("POST", "/notes", { title: "a" }, "one"));
      saysNothingDone(await send("POST", "/books", BOOK, "two"));
    } finally {
      await direct.query(`COMMIT; ALTER ROLE test RESET ${setting}`);
    }
    assert.equal((await send("POST", "/notes", { title: "a" }, "one")).status, 201);
    assert.equal((await send("POST", "/books", BOOK, "two")).status, 201);
    assert.equal(await count("notes"), 2);
  };
}
