// Minifies the browsable API's script and styles into the modules that the renderer imports.
// Run it after a change in src/browsable/page. With --check it only says whether those modules are stale.
import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";

const folder = new URL("../src/browsable/", import.meta.url);
const notice = "// Made from ./page by `node scripts/embed-page.ts`. Do not edit.\n";

const modules = {
  "assets.generated.ts": notice + element("script", minified("page/main.ts")),
  "style.generated.ts": `// biome-ignore-all format: generated\n${notice}${element("style", minified("page/style.css"))}`,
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
  const { outputFiles } = buildSync({
    entryPoints: [fileURLToPath(new URL(entry, folder))],
    bundle: true,
    minify: true,
    // The wrapper keeps the script's names out of the page's global scope.
    format: "iife",
    charset: "utf8",
    target: "es2023",
    write: false,
  });
  return outputFiles.map((file) => file.text.trim()).join("");
}

/** Exports the element, and the hash by which a `Content-Security-Policy` allows it. */
function element(tag: string, text: string): string {
  const hash = `sha256-${createHash("sha256").update(text).digest("base64")}`;
  const markup = JSON.stringify(`<${tag}>${text}</${tag}>`);
  return `export const ${tag}: string = ${markup};\nexport const ${tag}Hash: string = "${hash}";\n`;
}
