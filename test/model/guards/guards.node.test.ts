import { globSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { expectLogged } from "../../support/console.ts";
import { root } from "../../support/programs.ts";
import { rowsProperty } from "./property.ts";

test("no combination of a resource's features leaks or loses data", () => {
  expectLogged("have no key");
  return fc.assert(rowsProperty(), { seed: 20_261_221, numRuns: 250 });
});

test("only the gate calls a repository", () => {
  const files = globSync("src/resource/{declare,actions,list,write,view,access,plan}/*.ts", { cwd: root });
  const calls = /(repository|engine)\??\.(find|count|insert|update|delete|write)\w*\(/i;
  const callers = files.filter((file) => calls.test(readFileSync(`${root}/${file}`, "utf8")));
  expect(callers.sort()).toEqual(["src/resource/access/gate.ts", "src/resource/write/commit.ts"]);
});
