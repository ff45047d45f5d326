// `lib` holds the source to ES2023, but TypeScript's DOM types have no year.
import { globSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { root } from "../support/programs.ts";

const TOO_NEW = /\b(URL\.parse|URL\.canParse|AbortSignal\.any|ReadableStream\.from|new URLPattern)\(/;

test("the source calls no Web API that is newer than the runtimes in docs/runtimes.md", () => {
  const files = globSync("src/**/*.ts", { cwd: root });
  expect(files.length).toBeGreaterThan(0);
  expect(files.filter((file) => TOO_NEW.test(readFileSync(join(root, file), "utf8")))).toEqual([]);
});
