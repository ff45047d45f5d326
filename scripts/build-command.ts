import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, relative, sep } from "node:path";
import { build } from "esbuild";
import { LAYERS, TEMPLATES_FILE } from "../cli/runtimes.ts";

const STARTER = "examples/starter";

/** Builds the `restline` command for the oldest Node that may run it, and packs the starter's files beside it. */
export async function buildCommand(): Promise<void> {
  await build({
    entryPoints: ["cli/main.ts"],
    outfile: "dist/cli/restline.js",
    bundle: true,
    format: "esm",
    platform: "node",
    target: "node20",
  });
  const templates = Object.entries(LAYERS).map(([runtime, layers]) => [
    runtime,
    Object.fromEntries(layers.flatMap((layer) => filesIn(join(STARTER, layer)))),
  ]);
  writeFileSync(TEMPLATES_FILE, JSON.stringify(Object.fromEntries(templates)));
}

function filesIn(folder: string): [path: string, text: string][] {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name))
    .sort()
    .map((file) => [relative(folder, file).replaceAll(sep, "/"), readFileSync(file, "utf8")]);
}
