// Reads the copy of Restline that this command is part of.
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

/** The command runs as dist/cli/restline.js. */
const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** What npm packs without being told, beside package.json. */
const ALWAYS_PACKED = ["README.md", "LICENSE"];

export function readOwnFile(path: string): Buffer {
  return readFileSync(join(ROOT, path));
}

export function ownManifest(): { version: string; files: string[] } {
  return JSON.parse(readOwnFile("package.json").toString());
}

/** The files that `npm pack` would take, by their paths in the package. */
export function ownFiles(): Map<string, Buffer> {
  const paths = [...ALWAYS_PACKED, ...ownManifest().files].flatMap(filesAt).sort();
  const files = new Map(paths.map((path) => [path, readOwnFile(path)]));
  return files.set("package.json", builtManifest());
}

/** A built copy has nothing to prepare. With that script in it, npm would ask the user to approve it. */
function builtManifest(): Buffer {
  const manifest = { ...ownManifest(), scripts: undefined, devDependencies: undefined, allowScripts: undefined };
  return Buffer.from(`${JSON.stringify(manifest, null, 2)}\n`);
}

function filesAt(path: string): string[] {
  if (!statSync(join(ROOT, path)).isDirectory()) return [path];
  return readdirSync(join(ROOT, path)).flatMap((name) => filesAt(`${path}/${name}`));
}
