import { DatabaseSync } from "node:sqlite";
import { createApi } from "restline";
import { bearerAuth } from "restline/auth";
import { memoryRepository } from "restline/resource";
import { describe, expect, it } from "vitest";
import { read } from "../support/call.ts";
import { importSample } from "./sample.ts";

const bearer = (token) => ({ authorization: `Bearer ${token}` });

describe("refresh tokens", async () => {
  const { api, tokensFor } = await importSample("docs/recipes.md", "Refresh tokens");
  api.get("/whoami", ({ user }) => user);
  const env = { DB: new DatabaseSync(":memory:"), JWT_SECRET: "a secret of at least thirty-two bytes" };
  const refresh = (token) => read(api, "/tokens/refresh", { method: "POST", headers: bearer(token), env });
  const whoami = (token) => read(api, "/whoami", { headers: bearer(token), env });

  it("are traded once, for a pair that works and that no cache keeps", async () => {
    const first = await tokensFor({ env }, { id: "ann" });
    const { body: second, headers } = await refresh(first.refreshToken);
    expect(headers.get("cache-control")).toBe("no-store");
    expect((await whoami(second.accessToken)).body).toEqual({ id: "ann" });
    expect((await refresh(first.refreshToken)).status).toBe(401);
    expect((await refresh(second.refreshToken)).status).toBe(200);
  });

  it("cannot stand in for access tokens, nor those for them", async () => {
    const { accessToken, refreshToken } = await tokensFor({ env }, { id: "ann" });
    expect([(await whoami(refreshToken)).status, (await refresh(accessToken)).status]).toEqual([401, 401]);
  });
});

describe("/me", async () => {
  const { meAsPath, addUsers } = await importSample("docs/recipes.md", "The caller's own item at `/me`");
  const api = createApi({
    middleware: [meAsPath],
    authenticators: [bearerAuth({ verify: (id) => ({ id: Number(id) }) })],
  });
  addUsers(
    api,
    memoryRepository({
      rows: [
        { id: 1, name: "Ann" },
        { id: 2, name: "Bob" },
      ],
    }),
  );
  const patch = (path, json, headers?) =>
    read(api, path, { method: "PATCH", json, headers: { ...bearer(2), ...headers } });

  it("shows each caller their own item, and asks a stranger to sign in", async () => {
    expect((await read(api, "/me", { headers: bearer(1) })).body).toEqual({ id: 1, name: "Ann" });
    expect((await read(api, "/me", { headers: bearer(2) })).body).toEqual({ id: 2, name: "Bob" });
    expect((await read(api, "/me")).status).toBe(401);
  });

  it("changes it under the resource's rules", async () => {
    expect((await patch("/me", { name: "Rob" })).body).toEqual({ id: 2, name: "Rob" });
    expect((await patch("/me", { name: 5 })).status).toBe(422);
    expect((await patch("/me", { name: "Bo" }, { "if-match": '"stale"' })).status).toBe(412);
    expect((await patch("/users/1", { name: "Bo" })).status).toBe(403);
  });
});
