// Builds dist/: readable modules with their source maps, the declarations, and the `restline` command.
import { execFileSync } from "node:child_process";
import { globSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { relative, sep } from "node:path";
import { build } from "rolldown";
import { buildCommand } from "./build-command.ts";

/** The modules that features share, each with the folders of src/ that it holds. */
const SHARED = { core: ["core", "http", "values"], schema: ["schema"], storage: ["storage"], streams: ["streams"] };

rmSync("dist", { recursive: true, force: true });
await buildModules();
buildDeclarations();
await buildCommand();

/** One module for each import, and four for what they share: without a bundler, every file adds to the start-up. */
async function buildModules(): Promise<void> {
  const entries = globSync(["src/index.ts", "src/*/index.ts"]).sort();
  await build({
    input: Object.fromEntries(entries.map((file) => [relative("src", file).replaceAll(sep, "/").slice(0, -3), file])),
    platform: "neutral",
    tsconfig: "tsconfig.build.json",
    output: {
      dir: "dist",
      format: "esm",
      sourcemap: true,
      minify: false,
      minifyInternalExports: false,
      chunkFileNames: "[name].js",
      codeSplitting: {
        groups: Object.entries(SHARED).map(([name, folders]) => ({
          name,
          test: (file) => folders.some((folder) => relative("src", file).startsWith(folder + sep)),
        })),
      },
    },
  });
}

function buildDeclarations(): void {
  execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "tsconfig.build.json"], {
    stdio: "inherit",
  });
  // tsc leaves `.ts` in the declarations' imports, which Deno would look for as sources.
  for (const file of globSync("dist/**/*.d.ts")) {
    writeFileSync(file, readFileSync(file, "utf8").replace(/("\.\.?\/[^"]+)\.ts"/g, '$1.js"'));
  }
}
