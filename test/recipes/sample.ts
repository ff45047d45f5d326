import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "../support/programs.ts";

const SAMPLES = ".data/recipes";

/** Writes the first code sample under a page's heading to a module, and gives its path from the repository's root. */
export function sampleUnder(page: string, heading: string): string {
  const sections = readFileSync(join(root, page), "utf8").split(/^#+ /m);
  const code = sections.find((section) => section.startsWith(`${heading}\n`))?.match(/^```ts\n(.*?)^```/ms)?.[1];
  if (!code) throw new Error(`${page} has no sample under "${heading}".`);
  return writeModule(heading.toLowerCase().replace(/\W+/g, "-"), code);
}

/** Writes a module beside the samples, and gives its path from the repository's root. */
export function writeModule(name: string, code: string): string {
  const file = join(SAMPLES, `${name}.ts`);
  mkdirSync(join(root, SAMPLES), { recursive: true });
  writeFileSync(join(root, file), code);
  return file;
}

export function importSample(page: string, heading: string) {
  return import(join(root, sampleUnder(page, heading)));
}
