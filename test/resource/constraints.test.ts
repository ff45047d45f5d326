import { env } from "cloudflare:workers";
import { describe, expect, test } from "vitest";
import { constraintCases, roomsApi, roomTables } from "./constraint-cases.ts";

async function open(...more) {
  await env.DB.exec([...roomTables(), ...more].join("\n"));
  return env.DB;
}

describe("named constraints on D1", () => constraintCases(open));

test("a trigger's RAISE goes by its text, and is a 500 unless it is named", async () => {
  const database = await open("CREATE TRIGGER keep BEFORE DELETE ON rooms BEGIN SELECT RAISE(ABORT, 'in_use'); END");
  const named = roomsApi(database, { in_use: { status: 409, code: "room_in_use", detail: "It is in use." } });
  expect(await named.send("DELETE", "/rooms/1")).toMatchObject({ status: 409, code: "room_in_use" });
  expect((await roomsApi(database, {}).send("DELETE", "/rooms/1")).status).toBe(500);
});

test.for([
  [{ code: "a" }, 'a "code" and a "detail"'],
  [{ code: "a", detail: "b", status: 500 }, "must be 409 or 422"],
  [{ code: "a", detail: "b", pointer: "door" }, "must start with a slash"],
  [{ code: "a", detail: "b", message: "c" }, 'Unknown option "message"'],
])("%j is refused at start-up", ([answer, cause]) => {
  expect(() => roomsApi(env.DB, { rule: answer })).toThrow(cause);
});
