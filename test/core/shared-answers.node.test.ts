// On Bun, responses are made from one Headers object, and everywhere a repeated problem from one text.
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

test("on Bun, nothing of one answer is left in the next", () => {
  const output = execFileSync(join(root, "node_modules/.bin/bun"), ["-e", script], { cwd: root, encoding: "utf8" });
  const [json, problem] = ["application/json", "application/problem+json"];
  expect(JSON.parse(output)).toEqual([
    [json, true, null, false],
    [json, false, null, false],
    [problem, true, "No 2", false],
    [problem, false, "No 2", false],
    [problem, false, "No 2", true],
    [problem, false, "No 3", false],
    [problem, false, "No 2", false],
  ]);
});
