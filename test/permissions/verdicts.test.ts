// A refusal that is returned where a boolean belongs is truthy. It must open nothing.
import { createApi, HttpError } from "restline";
import { bearerAuth } from "restline/auth";
import { describeOptions } from "restline/openapi";
import { allOf, anyOf, not } from "restline/permissions";
import { memoryRepository, resource } from "restline/resource";
import { serializer, string } from "restline/serializer";
import { describe, expect, test } from "vitest";
import { read } from "../support/call.ts";

async function statusWith(permission) {
  const api = createApi({ permissions: [permission], onError() {} });
  api.get("/", ({ authorize }) => authorize({}));
  return (await read(api, "/")).status;
}

describe.each([
  ["an error", () => new HttpError(402), 402],
  ["a promise of an error", async () => new HttpError(402), 402],
  ["a response", () => new Response(null, { status: 403 }), 500],
])("a guard that returns %s", (_, verdict, status) => {
  test.each(["allows", "allowsObject"])("from %s refuses, alone and combined", async (hook) => {
    const permission = { [hook]: verdict };
    const forms = [permission, anyOf(permission), allOf(permission), not(permission)];
    expect(await Promise.all(forms.map(statusWith))).toEqual([status, status, status, status]);
  });

  test.each([
    ["verify", { authenticators: [bearerAuth({ verify: verdict })] }],
    ["a throttle", { throttles: [{ name: "own", check: verdict }] }],
  ])("from %s refuses", async (_, guards) => {
    const api = createApi({ ...guards, onError() {} });
    api.get("/", () => "served");
    expect((await read(api, "/", { headers: { authorization: "Bearer a" } })).status).toBe(status);
  });

  test("hides a resource's rows, and is not offered by OPTIONS", async () => {
    const api = createApi({ middleware: [describeOptions()], onError() {} });
    const repository = memoryRepository();
    const notes = { repository, serializer: serializer({ text: string() }) };
    resource(api, "/open", { ...notes, name: "open" });
    resource(api, "/rows", { ...notes, name: "rows", permissions: [{ allowsObject: verdict }] });
    resource(api, "/shut", { ...notes, name: "shut", actions: { create: { permissions: [{ allows: verdict }] } } });
    await read(api, "/open", { json: { text: "secret" } });
    const textOf = async (path, init?) => JSON.stringify((await read(api, path, init)).body);
    expect(await textOf("/open")).toContain("secret");
    expect(await textOf("/rows")).not.toContain("secret");
    expect(await textOf("/open", { method: "OPTIONS" })).toContain("text");
    expect(await textOf("/shut", { method: "OPTIONS" })).not.toContain('"POST":');
  });
});

test("any other truthy value is a yes", async () => {
  expect(await statusWith({ allows: () => ({ team: 1 }) })).toBe(200);
});
