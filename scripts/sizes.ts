// Prints what the built package weighs in an app's bundle, minified and gzipped.
import { globSync } from "node:fs";
import { basename, dirname } from "node:path";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { gzippedSize } from "../bench/size.ts";

const CORE = 'export { createApi } from "./dist/index.js";';

const features = globSync("dist/*/index.js").map((file) => basename(dirname(file)));
const core = sizeOf(CORE);
print("a plain app", gzippedSize("plain/restline"));
print("with versions, a token and a KV throttle", gzippedSize("kv/restline"));
for (const feature of features.sort()) {
  const everything = `export * from "./dist/${feature}/index.js";`;
  if (feature === "client") print("restline/client, alone", sizeOf(everything));
  else print(`all of restline/${feature} adds`, sizeOf(CORE + everything) - core);
}

function sizeOf(contents: string): number {
  const stdin = { contents, resolveDir: "." };
  const { outputFiles } = buildSync({ stdin, bundle: true, minify: true, format: "esm", write: false });
  return gzipSync(outputFiles[0]?.contents ?? "", { level: 9 }).length;
}

function print(label: string, bytes: number): void {
  console.log(`${label.padEnd(42)}${(bytes / 1000).toFixed(1).padStart(6)} kB`);
}
