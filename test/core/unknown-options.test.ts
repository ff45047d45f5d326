import { createApi } from "restline";
import { apiKeyAuth, sessionAuth } from "restline/auth";
import { cors, httpCache, timeout } from "restline/middleware";
import { quota, throttle } from "restline/throttle";
import { fromPath, versioning } from "restline/versioning";
import { expect, test, vi } from "vitest";

const verify = () => null;

test.each([
  ["apiKeyAuth", (more) => apiKeyAuth({ verify, ...more })],
  ["sessionAuth", (more) => sessionAuth({ secret: "s".repeat(32), verify, ...more })],
  ["cors", (more) => cors({ origins: "*", ...more })],
  ["httpCache", (more) => httpCache(more)],
  ["timeout", (more) => timeout({ timeoutMs: 1, ...more })],
  ["throttle", (more) => throttle({ name: "all", rate: "1/s", ...more })],
  ["quota", (more) => quota({ name: "all", limit: 1, per: "day", ...more })],
  ["versioning", (more) => versioning({ versions: ["v1"], from: [fromPath()], ...more })],
])("%s() starts with an unknown option, and warns once", (name, make) => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  make({});
  expect(make({ mispelt: true })).toBeTruthy();
  expect(warn.mock.calls).toEqual([[expect.stringContaining(`${name}() has no option "mispelt". Use: `)]]);
  warn.mockRestore();
});

test("an unknown option of the api stops it from starting", () => {
  expect(() => createApi({ permisions: [] })).toThrow('Unknown option "permisions". Use: ');
});
