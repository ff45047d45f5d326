import { globSync, readFileSync } from "node:fs";
import { basename, dirname } from "node:path";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { expect, test } from "vitest";
import { gzippedSize } from "../../bench/size.ts";
import { INTERNAL_MEMBERS } from "../../scripts/internal-members.ts";
import { root } from "../support/programs.ts";

function bundle(contents) {
  const options = { bundle: true, minify: true, format: "esm", write: false, metafile: true };
  return buildSync({ ...options, stdin: { contents, resolveDir: root }, absWorkingDir: root });
}

const features = globSync("src/*/index.ts", { cwd: root }).map((file) => basename(dirname(file)));

// What only some apps need goes behind an import, so that these hold.
test.each([
  ["plain/restline", 11_000],
  ["kv/restline", 16_500],
])("the app %s has not grown past %i bytes", (app, most) => {
  expect(gzippedSize(app)).toBeLessThanOrEqual(most);
});

test("restline/mcp adds at most 6 kB to an app that has nothing else", () => {
  const sizeOf = (contents) => gzipSync(bundle(contents).outputFiles[0].contents, { level: 9 }).length;
  const app = 'export { createApi } from "./dist/index.js";';
  expect(sizeOf(`${app} export { mcp } from "./dist/mcp/index.js";`) - sizeOf(app)).toBeLessThanOrEqual(6000);
});

test.each(features)("restline/%s pulls in no other feature", (feature) => {
  const { inputs } = bundle(`export * from "./dist/${feature}/index.js";`).metafile;
  const others = Object.keys(inputs).filter(
    (file) => !["<stdin>", "dist/core.js", `dist/${feature}/index.js`].includes(file),
  );
  expect(others).toEqual([]);
});

test.each(["index", ...features.map((feature) => `${feature}/index`), "core"])(
  "dist/%s.js does no work when it is imported",
  (file) => {
    // Without this, "sideEffects": false would let the bundler drop the file unread.
    const { outputFiles } = buildSync({
      stdin: { contents: `import "./dist/${file}.js";`, resolveDir: root },
      bundle: true,
      minify: true,
      format: "esm",
      write: false,
      ignoreAnnotations: true,
    });
    expect(outputFiles[0].text.trim()).toBe("");
  },
);

test.each(INTERNAL_MEMBERS)("the member %s, which the build shortens, is in no export and no string", (name) => {
  const textOf = (file) => readFileSync(`${root}/${file}`, "utf8");
  expect(textOf("test/package/restline.api.md")).not.toMatch(new RegExp(`^ +(readonly )?${name}\\??[:(]`, "m"));
  const quoting = globSync("src/**/*.ts", { cwd: root }).filter((file) => textOf(file).includes(`"${name}"`));
  expect(quoting).toEqual([]);
});
