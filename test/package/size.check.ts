// A feature costs nothing until it is imported. `npm run size` prints what each one weighs.
import { globSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { buildSync } from "esbuild";
import { expect, test } from "vitest";
import { gzippedSize } from "../../bench/size.ts";
import { root } from "../support/programs.ts";

const features = globSync("src/*/index.ts", { cwd: root }).map((file) => basename(dirname(file)));
const modules = globSync(["*.js", "*/index.js"], { cwd: join(root, "dist") });
const SHARED_FOLDERS = ["core", "http", "values", "schema", "storage", "streams"];

function bundle(contents, more = {}) {
  const options = { bundle: true, minify: true, format: "esm", write: false, metafile: true, ...more };
  return buildSync({ ...options, stdin: { contents, resolveDir: root }, absWorkingDir: root });
}

/** The folders of src/ whose code is in a built module. */
function foldersIn(file) {
  const { sources } = JSON.parse(readFileSync(join(root, `${file}.map`), "utf8"));
  return sources.map((source) => source.match(/src\/([^/]+)\//)[1]);
}

// An alarm, not a target: where plain code passes it, raise it and say why in the commit.
test.each([
  ["plain/restline", 15_000],
  ["kv/restline", 21_000],
])("the app %s has not grown past %i bytes", (app, most) => {
  expect(gzippedSize(app)).toBeLessThanOrEqual(most);
});

test.each([["index", undefined], ...features.map((feature) => [`${feature}/index`, feature])])(
  "dist/%s.js pulls in no other feature",
  (entry, feature) => {
    const { inputs } = bundle(`export * from "./dist/${entry}.js";`).metafile;
    const files = Object.keys(inputs).filter((file) => !["<stdin>", "dist/index.js"].includes(file));
    const folders = files.flatMap(foldersIn);
    expect(folders).toContain(feature ?? "core");
    expect(folders.filter((folder) => folder !== feature && !SHARED_FOLDERS.includes(folder))).toEqual([]);
  },
);

test.each(modules)("dist/%s does no work when it is imported", (file) => {
  // Without this, "sideEffects": false would let the bundler drop the file unread.
  const { outputFiles } = bundle(`import "./dist/${file}";`, { ignoreAnnotations: true });
  // esbuild keeps a constant that is a fraction, such as 1 / 64.
  expect(outputFiles[0].text.replace(/^var \w+=\d+\/\d+;/, "").trim()).toBe("");
});
