import { basename } from "node:path";
import { hasRecentNode } from "./machine.ts";
import { ownFiles, readOwnFile } from "./own-package.ts";
import { type Runtime, TEMPLATES_FILE, type Templates } from "./runtimes.ts";
import { tarball } from "./tarball.ts";

/** The project's name in the template. */
const TEMPLATE_NAME = "my-api";

/** Where the template's package.json looks for Restline. */
const VENDORED_COPY = "vendor/restline.tgz";

/** A Worker's name is a label in its host name (RFC 1035 §2.3.4). */
const LONGEST_NAME = 63;

/** The npm package `node` is a third party's copy, so a project gets it only where it could not run without. */
const NODE_PACKAGE_VERSION = "24.21.0";

/** The files of a new project, by path: the template, and this very copy of Restline for it to depend on. */
export function projectFiles(name: string, runtime: Runtime): Map<string, string | Buffer> {
  const templates: Templates = JSON.parse(readOwnFile(TEMPLATES_FILE).toString());
  const files = new Map<string, string | Buffer>();
  for (const [path, text] of Object.entries(templates[runtime])) files.set(path, text.replaceAll(TEMPLATE_NAME, name));
  // Bun and Deno run their projects' tools themselves.
  if (runtime === "workers" && !hasRecentNode()) files.set("package.json", withNode(`${files.get("package.json")}`));
  return files.set(VENDORED_COPY, tarball(ownFiles()));
}

/** The folder's name in a form that both npm and Cloudflare take: "Café API" gives "cafe-api". */
export function projectName(folder: string): string {
  const unaccented = basename(folder).normalize("NFKD").replace(/\p{M}/gu, "");
  const dashed = unaccented.toLowerCase().replace(/[^a-z0-9]+/g, "-");
  return dashed.slice(0, LONGEST_NAME).replace(/^-|-$/g, "") || TEMPLATE_NAME;
}

function withNode(manifestText: string): string {
  const manifest = JSON.parse(manifestText);
  manifest.devDependencies.node = NODE_PACKAGE_VERSION;
  manifest.allowScripts.node = true;
  return `${JSON.stringify(manifest, null, 2)}\n`;
}
