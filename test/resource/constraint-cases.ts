import { createApi } from "restline";
import { resource, sqlRepository } from "restline/resource";
import { integer, serializer, string } from "restline/serializer";
import { expect, test } from "vitest";
import { read } from "../support/call.ts";

export const roomTables = (key = "INTEGER PRIMARY KEY") => [
  "DROP TABLE IF EXISTS rooms",
  `CREATE TABLE rooms (id ${key}, name text, floor integer, door integer, code text UNIQUE, phone text, beds integer, CONSTRAINT "one door" UNIQUE (floor, "door"), CONSTRAINT enough_beds CHECK (beds > 0), CONSTRAINT unanswered CHECK (beds < 99))`,
  `CREATE UNIQUE INDEX by_phone ON rooms ("phone")`,
  "CREATE UNIQUE INDEX by_name ON rooms (lower(name))",
  "INSERT INTO rooms (name, floor, door, code, phone, beds) VALUES ('a', 1, 1, 'a', '1', 1), ('b', 2, 2, 'b', '2', 1)",
];

export function roomsApi(database, constraints) {
  const errors = [];
  const api = createApi({ onError: (error) => void errors.push(error) });
  const columns = {
    id: "integer",
    name: "text",
    floor: "integer",
    door: "integer",
    code: "text",
    phone: "text",
    beds: "integer",
  };
  const fields = Object.entries(columns).map(([name, type]) => [
    name,
    (type === "text" ? string : integer)({ optional: true }),
  ]);
  resource(api, "/rooms", {
    name: "rooms",
    repository: sqlRepository({ database, table: "rooms", columns }),
    serializer: serializer({ ...Object.fromEntries(fields), id: integer({ readOnly: true }) }),
    envelope: { item: "room" },
    bulkCreate: true,
    constraints,
  });
  const send = async (method, path, room?) => (await read(api, path, { method, json: room && { room } })).body;
  return { api, send, errors };
}

/** `open` gives a database that has run those statements. */
export function constraintCases(open: () => Promise<object>) {
  const answer = (code, more?) => ({ code, detail: `It is ${code}.`, ...more });
  const constraints = {
    "one door": answer("door_taken", { pointer: "/door" }),
    enough_beds: answer("no_beds", { pointer: "/beds" }),
    rooms_code_key: answer("code_taken", { status: 422 }),
    by_phone: answer("phone_taken"),
    by_name: answer("name_taken"),
  };

  test.for([
    [{ floor: 1, door: 1 }, 409, "door_taken", "/room/door"],
    [{ beds: 0 }, 422, "no_beds", "/room/beds"],
    [{ code: "a" }, 422, "code_taken"],
    [{ phone: "1" }, 409, "phone_taken"],
    [{ name: "A" }, 409, "name_taken"],
    [{ beds: 99 }, 422, "constraint_failed"],
  ])("%j is a %i %s", async ([room, status, code, pointer]) => {
    const { send, errors } = roomsApi(await open(), constraints);
    for (const problem of [await send("POST", "/rooms", room), await send("PATCH", "/rooms/2", room)]) {
      expect([problem.status, problem.code, problem.errors?.[0].pointer, errors]).toEqual([status, code, pointer, []]);
    }
  });

  test("a bulk create gives the constraint's code", async () => {
    const { api } = roomsApi(await open(), constraints);
    expect((await read(api, "/rooms/bulk", { json: [{ beds: 1 }, { beds: 0 }] })).body.code).toBe("no_beds");
  });
}
