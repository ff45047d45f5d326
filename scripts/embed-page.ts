// Minifies the browsable API's script and styles into the modules that the renderer imports.
// Run it after a change in src/browsable/page. With --check it only says whether those modules are stale.
import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import { minify } from "terser";

const folder = new URL("../src/browsable/", import.meta.url);
// As a module the script has no wrapper. It is alone on its page, and needs none.
const output = { minify: true, format: "esm", charset: "utf8", target: "es2023" } as const;
const notice = "// Made from ./page by `node scripts/embed-page.ts`. Do not edit.\n";
// terser inlines what is used once, which esbuild leaves.
const compress = { unsafe_arrows: true, passes: 2, hoist_funs: true, lhs_constants: false };
const { code: script = "" } = await minify(minified("page/main.ts"), { module: true, ecma: 2020, compress });
const style = tightened(minified("page/style.css"));

// The styles have a module of their own, which a bundle takes after all the code: like compresses better beside like.
const modules = {
  "assets.generated.ts": notice + element("script", script),
  "style.generated.ts": `// biome-ignore-all format: generated\n${notice}${element("style", style)}`,
};

for (const [name, source] of Object.entries(modules)) {
  const target = new URL(name, folder);
  if (!process.argv.includes("--check")) writeFileSync(target, source);
  else if (readFileSync(target, "utf8").replaceAll("\r\n", "\n") !== source) {
    console.error(`src/browsable/${name} is stale. Run: node scripts/embed-page.ts`);
    process.exitCode = 1;
  }
}

function minified(entry: string): string {
  const entryPoints = [fileURLToPath(new URL(entry, folder))];
  const { outputFiles } = buildSync({ ...output, entryPoints, bundle: true, write: false });
  return outputFiles.map((file) => file.text.trim()).join("");
}

/** esbuild leaves variables and their values as they are: it cannot know that no other style sheet reads them. */
function tightened(source: string): string {
  // A plain colour is shorter than its variable.
  const colours = [...source.matchAll(/(--[a-z]+): ?(#\w+);/g)];
  const css = colours.reduce(
    (text, [line, name, colour = ""]) => text.replace(line, "").replaceAll(`var(${name})`, colour),
    source,
  );
  const names = [...new Set(css.match(/--[a-z]+/g))];
  return css
    .replace(/--[a-z]+/g, (name) => `--${(names.indexOf(name) + 10).toString(36)}`)
    .replace(/([:,]) | (\/) /g, "$1$2");
}

/** Exports the element, and the hash by which a `Content-Security-Policy` allows it. */
function element(tag: string, text: string): string {
  const hash = `sha256-${createHash("sha256").update(text).digest("base64")}`;
  const markup = JSON.stringify(`<${tag}>${text}</${tag}>`);
  return `export const ${tag}: string = ${markup};\nexport const ${tag}Hash: string = "${hash}";\n`;
}
