import { globSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { root } from "../support/programs.ts";

test("no folder of the source but http/ holds over 20 files", () => {
  const folders = Map.groupBy(globSync("**/*.*", { cwd: join(root, "src") }), (file) => dirname(file));
  expect(folders.size).toBeGreaterThan(20);
  expect([...folders].filter(([name, files]) => name !== "http" && files.length > 20)).toEqual([]);
});
