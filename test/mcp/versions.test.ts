import { createApi } from "restline";
import { bearerAuth } from "restline/auth";
import { mcp } from "restline/mcp";
import { fromPath, rollingVersioning, versionAdapters, versioning } from "restline/versioning";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { problemIn, run } from "./rpc.ts";

const versions = { versions: ["v1", "v2"], default: "v2" };
const adapters = versionAdapters({ v1: { renamed: { town: "city" } } });
const Place = z.object({ city: z.string().optional() });

describe("with a source of the app's own, in which a call cannot name its version", () => {
  const from = [{ name: "the plan", read: (ctx) => ctx.request.headers.get("x-plan") }];

  function setUp(options?) {
    const api = createApi({
      versioning: rollingVersioning({ ...versions, from, pinned: (user) => user.pin }),
      authenticators: [bearerAuth({ verify: (pin) => ({ pin }) })],
    });
    const tools = [
      api.post("/places", { name: "add", adapters, body: Place }, ({ version, body }) => ({ version, got: body.city })),
      api.post("/jobs", { name: "job", versions: ["v2"] }, () => ({ isListed: true })),
    ];
    api.post("/jobs", { versions: ["v1"] }, () => ({ isListed: false }));
    mcp(api, "/mcp", { name: "test", tools, ...options });
    return (name, given, pin, more?) => run(api, name, given, { headers: { authorization: `Bearer ${pin}`, ...more } });
  }

  test("a pin leads to neither another version nor a route that is not listed", async () => {
    const call = setUp();
    expect((await call("add", { city: "Oslo" }, "v1")).structuredContent).toEqual({ version: "v2", got: "Oslo" });
    expect((await call("job", {}, "v1")).structuredContent).toEqual({ isListed: true });
  });

  test("the option `version` holds, and a client that names another is refused", async () => {
    const call = setUp({ version: "v1" });
    expect((await call("add", { town: "Oslo" }, "v2")).structuredContent).toEqual({ version: "v1", got: "Oslo" });
    expect(problemIn(await call("add", { town: "Oslo" }, "v2", { "x-plan": "v2" })).code).toBe("version_conflict");
  });
});

test.each([
  ["has a name", Place.meta({ id: "Place" }), (place) => place],
  ["is nullable", Place.nullable(), (body) => ({ body })],
  ["is a union", z.union([Place, z.array(Place)]), (body) => ({ body })],
])("a body that %s takes its arguments by the old version's names", async (_, body, asArguments) => {
  const api = createApi({ versioning: versioning({ ...versions, from: [fromPath()] }) });
  const add = api.post("/places", { name: "add", adapters, body }, (ctx) => ({ got: ctx.body.city }));
  mcp(api, "/mcp", { name: "test", tools: [add] });
  const call = (place) => run(api, "add", asArguments(place), { path: "/v1/mcp" });
  expect((await call({ town: "Oslo" })).structuredContent).toEqual({ got: "Oslo" });
  expect(problemIn(await call({ city: "Oslo" })).code).toBe("invalid_arguments");
});
