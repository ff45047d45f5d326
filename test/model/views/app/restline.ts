import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { root } from "../../../support/programs.ts";

const ENTRIES = [
  "",
  "auth",
  "middleware",
  "parsers",
  "permissions",
  "resource",
  "serializer",
  "throttle",
  "versioning",
];

/** The public exports of a source folder, which may be that of another release. */
export async function loadRestline(source = join(root, "src")) {
  const modules = await Promise.all(
    ENTRIES.map((entry) => import(pathToFileURL(join(source, entry, "index.ts")).href)),
  );
  return Object.assign({}, ...modules);
}
