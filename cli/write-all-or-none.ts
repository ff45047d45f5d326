import { closeSync, existsSync, lstatSync, mkdirSync, openSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

/** Writes new files under `folder`. If one is in the way or a write fails, the disk is left as it was. */
export function writeAllOrNone(folder: string, files: Map<string, string | Buffer>): void {
  const obstacles = new Set([...files.keys()].flatMap((path) => obstacleTo(join(folder, path)) ?? []));
  if (obstacles.size > 0) {
    const list = [...obstacles].map((path) => `  ${path}`).join("\n");
    throw new Error(`Nothing was written, since these exist already:\n${list}\nMove them, or name another folder.`);
  }

  const made: string[] = [];
  try {
    for (const [path, content] of files) writeNew(join(folder, path), content, made);
  } catch (cause) {
    for (const path of made.reverse()) rmSync(path, { recursive: true, force: true });
    throw new Error(`Nothing was written. ${cause instanceof Error ? cause.message : cause}`, { cause });
  }
}

/** What stands where the file would go, or in the place of a folder above it. */
function obstacleTo(file: string): string | undefined {
  const nearest = nearestEntry(file);
  const isFolder = existsSync(nearest) && statSync(nearest).isDirectory();
  return nearest === file || !isFolder ? nearest : undefined;
}

/** The path itself if something is there, a broken link too, or else the nearest such path above it. */
function nearestEntry(path: string): string {
  try {
    lstatSync(path);
    return path;
  } catch {
    return dirname(path) === path ? path : nearestEntry(dirname(path));
  }
}

/** Adds each thing to `made` as soon as it exists, so that a failure further on can take it back. */
function writeNew(file: string, content: string | Buffer, made: string[]): void {
  makeFolder(dirname(file), made);
  // "wx" refuses a file that has appeared since the check.
  const descriptor = openSync(file, "wx");
  made.push(file);
  try {
    writeFileSync(descriptor, content);
  } finally {
    closeSync(descriptor);
  }
}

function makeFolder(folder: string, made: string[]): void {
  if (existsSync(folder)) return;
  if (dirname(folder) !== folder) makeFolder(dirname(folder), made);
  mkdirSync(folder);
  made.push(folder);
}
