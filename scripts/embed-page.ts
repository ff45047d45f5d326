// Minifies the browsable API's script and styles into the module that the renderer imports.
// Run it after a change in src/browsable/page. With --check it only says whether that module is stale.
import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";

const folder = new URL("../src/browsable/", import.meta.url);
const target = new URL("assets.generated.ts", folder);
const source = [
  "// Made from ./page by `node scripts/embed-page.ts`. Do not edit.\n",
  embed("script", "page/main.ts"),
  embed("style", "page/style.css"),
].join("");

if (!process.argv.includes("--check")) writeFileSync(target, source);
else if (readFileSync(target, "utf8").replaceAll("\r\n", "\n") !== source) {
  console.error("src/browsable/assets.generated.ts is stale. Run: node scripts/embed-page.ts");
  process.exitCode = 1;
}

function embed(name: string, entry: string): string {
  const { outputFiles } = buildSync({
    entryPoints: [fileURLToPath(new URL(entry, folder))],
    bundle: true,
    minify: true,
    target: "es2023",
    write: false,
  });
  const bundled = outputFiles.map((file) => file.text.trim()).join("");
  const text = name === "style" ? withShortVariables(bundled) : bundled;
  const hash = `sha256-${createHash("sha256").update(text).digest("base64")}`;
  return `export const ${name}: string = ${JSON.stringify(text)};\nexport const ${name}Hash: string = "${hash}";\n`;
}

/** esbuild cannot know that no other style sheet reads these. */
function withShortVariables(css: string): string {
  const names = [...new Set(css.match(/--[a-z]+/g))];
  return css.replace(/--[a-z]+/g, (name) => `--${(names.indexOf(name) + 10).toString(36)}`);
}
