import { createApi } from "restline";
import { bearerAuth } from "restline/auth";
import { idempotency, memoryIdempotencyStore } from "restline/middleware";
import { anyOf, isOwner, userIs } from "restline/permissions";
import { memoryRepository, resource } from "restline/resource";
import { integer, list, nested, related, serializer, string } from "restline/serializer";
import { describe, expect, test } from "vitest";
import { read } from "../support/call.ts";

const isAdmin = userIs((user) => user.admin);
const inTeam = {
  allowsObject: ({ user }, row) => user.teams.includes(row.team),
  where: ({ user }) => ({ field: "team", op: "in", value: user.teams }),
};
const id = integer({ readOnly: true });
const secret = (...permissions) => string({ readOnly: true, permissions });
const ROW = { id: 1, name: "a", owner: "bob", team: 7, code: "s3cret", boss: 1 };
const WITHHELD = { status: 409, body: { code: "idempotency_response_not_kept" } };

function world(user = { admin: true, teams: [7] }) {
  const api = createApi({
    authenticators: [bearerAuth({ verify: (id) => ({ id, ...user }) })],
    onError: (error) => expect.unreachable(`${error}`),
  });
  const group = api.group("", { middleware: [idempotency({ store: memoryIdempotencyStore() })] });
  const writes = [];
  const declare = (name, fields, options = {}) =>
    resource(group, `/${name}`, {
      name,
      repository: memoryRepository({ rows: [ROW] }),
      serializer: serializer({ id, name: string(), ...fields }),
      afterSave: (row) => writes.push(row.id),
      ...options,
    });
  const headers = { authorization: "Bearer ann", "idempotency-key": "k" };
  const send = (path, method = "PATCH") => read(api, path, { method, headers, json: { name: "b" } });

  /** The request is replayed, is withheld while the user has `lost`, and is replayed again once that is back. */
  async function expectWithheld(path, lost, answer = WITHHELD) {
    const [first, before] = [await send(path), { ...user }];
    expect([first.status, JSON.stringify(first.body)]).toEqual([200, expect.stringContaining("s3cret")]);
    expect((await send(path)).body).toEqual(first.body);
    Object.assign(user, lost);
    expect(await send(path)).toMatchObject(answer);
    Object.assign(user, before);
    expect((await send(path)).body).toEqual(first.body);
    expect(writes).toEqual([1]);
  }
  return { group, user, writes, declare, send, expectWithheld };
}

describe("a kept response is withheld, and its write not repeated, when the caller has lost", () => {
  test.for([
    ["a role", isAdmin, { admin: false }],
    ["a role that stood in for owning it", anyOf(isAdmin, isOwner("owner")), { admin: false }],
    ["a team", inTeam, { teams: [8] }],
  ])("%s, which a field or the item needs", async ([name, permission, lost]) => {
    const byField = world();
    byField.declare("zoos", { code: secret(permission) });
    await byField.expectWithheld("/zoos/1", lost);

    const byRoute = world();
    byRoute.declare("zoos", { code: secret() }, { permissions: [permission] });
    await byRoute.expectWithheld("/zoos/1", lost, name === "a role" ? { status: 403 } : WITHHELD);
  });

  test("a field deep in a plain route's response", async () => {
    const { group, writes, expectWithheld } = world();
    const response = serializer({ rows: list(nested(serializer({ code: secret(isAdmin) }))) });
    group.patch("/plain", { response }, () => writes.push(1) && { rows: [ROW] });
    await expectWithheld("/plain", { admin: false });
  });

  test.for([
    ["a field of an expanded item", { code: secret(isAdmin) }, {}],
    ["an expanded item", { code: secret() }, { permissions: [isAdmin] }],
  ])("%s", async ([, fields, options]) => {
    const { declare, expectWithheld } = world();
    declare("zoos", { boss: related(declare("people", fields, options)) }, { expand: ["boss"] });
    await expectWithheld("/zoos/1?expand=boss", { admin: false });
  });
});

describe("it is replayed", () => {
  const isReplayed = async (answer) => (await answer).headers.get("idempotent-replayed") === "true";

  test("to a caller who has gained rights, or changed otherwise", async () => {
    const { declare, send, user } = world({ admin: false, teams: [7] });
    declare("zoos", { code: secret(anyOf(isAdmin, inTeam)) }, { permissions: [inTeam] });
    await send("/zoos/1");
    for (const change of [{ teams: [9, 7] }, { seen: 5 }, { admin: true }]) {
      Object.assign(user, change);
      expect(await isReplayed(send("/zoos/1"))).toBe(true);
    }
  });

  test("where what was lost is not in it", async () => {
    const { declare, send, user } = world();
    declare("zoos", { boss: related(declare("people", { code: secret(isAdmin) })) }, { expand: ["boss"] });
    await send("/zoos/1");
    user.admin = false;
    expect(await isReplayed(send("/zoos/1"))).toBe(true);
  });

  test("where it has no body", async () => {
    const { declare, send, user } = world();
    declare("zoos", {}, { permissions: [inTeam] });
    await send("/zoos/1", "DELETE");
    user.teams = [];
    expect(await isReplayed(send("/zoos/1", "DELETE"))).toBe(true);
  });

  test("where the route's permission goes by the time, or has no where", async () => {
    let now = 0;
    const isRecent = { allowsObject: () => true, where: () => ({ field: "team", op: "gt", value: now }) };
    const { declare, send } = world();
    declare("zoos", {}, { permissions: [isRecent, { allowsObject: () => true }] });
    await send("/zoos/1");
    now++;
    expect(await isReplayed(send("/zoos/1"))).toBe(true);
  });
});

test("a field whose permission has no where cannot be judged again, so it is withheld", async () => {
  const { declare, send, writes } = world();
  declare("zoos", { code: secret({ allowsObject: inTeam.allowsObject }) });
  expect((await send("/zoos/1")).body.code).toBe("s3cret");
  expect([await send("/zoos/1"), writes]).toMatchObject([WITHHELD, [1]]);
});
