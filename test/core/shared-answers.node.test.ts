// On Bun, responses are copies of a few templates, and everywhere a repeated problem from one text.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { root } from "../support/programs.ts";

const script = `
import { createApi, HttpError } from "./src/index.ts";

const api = createApi();
api.get("/items/:id", (ctx) => {
  if (ctx.query.mark) ctx.headers.set("x-mark", "1");
  if (ctx.params.id === "1") return { id: 1 };
  throw new HttpError(404, { detail: "No " + ctx.params.id, extensions: ctx.query.more && { more: true } });
});
const answers = [];
for (const path of ["1?mark=1", "1", "2?mark=1", "2", "2?more=1", "3", "2"]) {
  const response = await api.fetch(new Request("http://localhost/items/" + path));
  const { detail = null, more = false } = await response.json();
  answers.push([response.headers.get("content-type"), response.headers.has("x-mark"), detail, more]);
}
console.log(JSON.stringify(answers));
`;

function printedBy(runtime, source) {
  const args = [runtime === "bun" ? "-e" : "eval", source];
  return JSON.parse(execFileSync(join(root, "node_modules/.bin", runtime), args, { cwd: root, encoding: "utf8" }));
}

test("on Bun, nothing of one answer is left in the next", () => {
  const [json, problem] = ["application/json", "application/problem+json"];
  expect(printedBy("bun", script)).toEqual([
    [json, true, null, false],
    [json, false, null, false],
    [problem, true, "No 2", false],
    [problem, false, "No 2", false],
    [problem, false, "No 2", true],
    [problem, false, "No 3", false],
    [problem, false, "No 2", false],
  ]);
});

const cacheScript = `
import { createApi, HttpError, reply } from "./src/index.ts";
import { bearerAuth } from "./src/auth/index.ts";
import { jsonRenderer, xmlRenderer } from "./src/renderers/index.ts";

const api = createApi({ authenticators: [bearerAuth({ verify: () => ({ id: 1 }) })], permissions: [] });
const two = { renderers: [jsonRenderer(), xmlRenderer()] };
const own = { vary: "Origin", "cache-control": "no-store" };
const fillIn = async (ctx, next) => {
  const response = await next();
  if (!response.headers.has("cache-control")) response.headers.set("cache-control", "max-age=5");
  return response;
};
api.get("/one", () => ({}));
api.get("/two", two, () => ({}));
api.get("/made", { ...two, status: 201 }, () => ({}));
api.get("/reply", two, () => reply({}, { headers: own }));
api.get("/added", two, (ctx) => Object.entries(own).map(([name, value]) => ctx.headers.set(name, value)));
api.get("/error", two, () => Promise.reject(new HttpError(409, { headers: own })));
api.get("/gone", two, () => Promise.reject(new HttpError(409)));
api.get("/layer", { ...two, middleware: [fillIn] }, () => ({}));
const answers = [];
for (const headers of [{ authorization: "Bearer a" }, {}]) {
  for (const { path } of api.describe()) {
    const { status, headers: sent } = await api.fetch(new Request("http://localhost" + path, { headers }));
    answers.push([path, status, sent.get("vary"), sent.get("cache-control")]);
  }
}
console.log(JSON.stringify(answers));
`;

test.each(["bun", "deno"])(
  "on %s, Vary and Cache-Control follow the route and the caller, and the app's own win",
  (runtime) => {
    const answersWith = (usual) => [
      ["/one", 200, null, usual],
      ["/two", 200, "Accept", usual],
      ["/made", 201, "Accept", usual],
      ["/reply", 200, "Accept, Origin", "no-store"],
      ["/added", 200, "Accept, Origin", "no-store"],
      ["/error", 409, "Accept, Origin", "no-store"],
      ["/gone", 409, "Accept", usual],
      ["/layer", 200, "Accept", "max-age=5"],
    ];
    expect(printedBy(runtime, cacheScript)).toEqual([...answersWith("private"), ...answersWith(null)]);
  },
);
