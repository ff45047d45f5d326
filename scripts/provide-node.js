// The tools need Node 24. Where the machine's is older, this puts one in node_modules/.bin, which npm's scripts try first.
// `npm install` runs it. It is JavaScript, typed by its comments, since Node 20 runs no TypeScript.
import { spawnSync } from "node:child_process";
import { linkSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join, relative, resolve } from "node:path";

const MAJOR = 24;
/** The npm package `node` is a third party's copy, so it comes last, and at one known version. */
const NPM_VERSION = "24.21.0";
const FOLDER = resolve("node_modules/.node");
const BIN = resolve("node_modules/.bin");
const isWindows = process.platform === "win32";

if (Number.parseInt(process.versions.node, 10) < MAJOR) {
  const program = fromCondaForge() ?? fromNpm();
  if (program) putOnPath(program);
  else {
    console.error(`Node ${MAJOR} could not be installed. Install it from nodejs.org, then run npm install again.`);
    process.exitCode = 1;
  }
}

/** @returns {string | undefined} */
function fromCondaForge() {
  if (spawnSync("micromamba", ["--version"]).status !== 0) return undefined;
  begin("conda-forge");
  const args = ["create", "--yes", "--quiet", "--prefix", FOLDER, "--override-channels", "--channel", "conda-forge"];
  spawnSync("micromamba", [...args, `nodejs=${MAJOR}`], { stdio: "inherit" });
  return ifItRuns(join(FOLDER, isWindows ? "node.exe" : "bin/node"));
}

/** @returns {string | undefined} */
function fromNpm() {
  begin("the npm package node");
  mkdirSync(FOLDER, { recursive: true });
  const manifest = { dependencies: { node: NPM_VERSION }, allowScripts: { node: true } };
  writeFileSync(join(FOLDER, "package.json"), JSON.stringify(manifest));
  // These settings of the install that runs this script would steer the one that it starts.
  const inherited = /^npm_config_(local_prefix|allow_scripts|global|dry_run|package_lock_only)$/i;
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !inherited.test(name)));
  spawnSync("npm install --no-audit --no-fund", { cwd: FOLDER, env, shell: true, stdio: "inherit" });
  return ifItRuns(join(FOLDER, "node_modules/node/bin", isWindows ? "node.exe" : "node"));
}

/** @param {string} source */
function begin(source) {
  console.error(`The tools need Node ${MAJOR}, and this is ${process.version}. Installing it from ${source}.`);
  rmSync(FOLDER, { recursive: true, force: true });
}

/** @param {string} program */
function ifItRuns(program) {
  return spawnSync(program, ["--version"]).status === 0 ? program : undefined;
}

/** @param {string} program */
function putOnPath(program) {
  const link = join(BIN, isWindows ? "node.exe" : "node");
  mkdirSync(BIN, { recursive: true });
  rmSync(link, { force: true });
  // On Windows a symbolic link takes special rights.
  if (isWindows) linkSync(program, link);
  else symlinkSync(relative(BIN, program), link);
}
