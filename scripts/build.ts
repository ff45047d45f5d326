// Builds dist/: all that features share as one module, so that an import loads few files, a module per entry, the declarations
// and the `restline` command.
import { execFileSync } from "node:child_process";
import { globSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { type BuildOptions, build } from "esbuild";
import { minify } from "terser";
import { buildCommand } from "./build-command.ts";
import { INTERNAL_MEMBERS, shortName } from "./internal-members.ts";

const common: BuildOptions = {
  bundle: true,
  format: "esm",
  target: "es2023",
  minifySyntax: true,
  mangleProps: new RegExp(`^(${INTERNAL_MEMBERS.join("|")})$`),
  // Every module must give a member the same short name.
  mangleCache: Object.fromEntries(INTERNAL_MEMBERS.map((name, at) => [name, shortName(at)])),
};
const core = globSync("src/{core,schema,values,http,storage}/**/*.ts").sort();

rmSync("dist", { recursive: true, force: true });
await build({
  ...common,
  stdin: { contents: core.map((file) => `export * from ${JSON.stringify(`./${file}`)};`).join("\n"), resolveDir: "." },
  outfile: "dist/core.js",
});
for (const entry of ["src/index.ts", ...globSync("src/*/index.ts")]) {
  const outfile = entry.replace(/^src/, "dist").replace(/ts$/, "js");
  const path = /^dist.index/.test(outfile) ? "./core.js" : "../core.js";
  await build({
    ...common,
    entryPoints: [entry],
    outfile,
    plugins: [
      {
        name: "core",
        setup: (on) =>
          on.onResolve({ filter: /\/(core|schema|values|http|storage)\// }, () => ({ path, external: true })),
      },
    ],
  });
}
// An app's bundler inlines no named constant. Functions keep their names, for stack traces.
for (const file of globSync("dist/**/*.js")) {
  const { code = "" } = await minify(readFileSync(file, "utf8"), {
    module: true,
    ecma: 2020,
    mangle: false,
    compress: { reduce_funcs: false, inline: false },
    format: { beautify: true, indent_level: 2, preserve_annotations: true },
  });
  writeFileSync(file, code);
}
// An app's minifier may shorten an arrow function, but not a declaration, which could be called with `new`.
for (const file of globSync("dist/**/*.js")) {
  const declaration = /^(async )?function (\w+)(\(.*?\)) \{\n(.*?)^\}$/gms;
  const code = readFileSync(file, "utf8");
  // No module does work at import, so they can all come last, where they join into one statement.
  const arrows = (code.match(declaration) ?? []).map((each) => each.replace(declaration, "var $2 = $1$3 => {\n$4};"));
  writeFileSync(file, [code.replace(declaration, "").replace(/\n{3,}/g, "\n\n"), ...arrows].join("\n\n"));
}
execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "tsconfig.build.json"], { stdio: "inherit" });
// tsc leaves `.ts` in the declarations' imports, which Deno would look for as sources.
for (const file of globSync("dist/**/*.d.ts")) {
  writeFileSync(file, readFileSync(file, "utf8").replace(/("\.\.?\/[^"]+)\.ts"/g, '$1.js"'));
}
await buildCommand();
