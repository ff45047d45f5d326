// What the built `restline` command does with its arguments and the disk. init.check.ts runs the projects it writes.
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { afterEach, beforeEach, expect, test } from "vitest";
import { root } from "../support/programs.ts";
import { machineEnv, runOnMachine } from "./user-shell.ts";

const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
const command = join(root, manifest.bin.restline);

let folder: string;
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), "restline-command-"));
});
afterEach(() => rmSync(folder, { recursive: true, force: true }));

const spawn = (program, ...args) => spawnSync(program, args, { cwd: folder, env: machineEnv, encoding: "utf8" });
const restline = (...args) => spawn("node", command, ...args);
const textOf = (path) => readFileSync(join(folder, path), "utf8");
const everything = () => readdirSync(folder, { recursive: true }).sort();

test.each(["--help", "-h", "help", "init my-api --help"])("%s prints the usage", (line) => {
  expect(restline(...line.split(" "))).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^Usage: restline init/),
  });
  expect(everything()).toEqual([]);
});

test("--version prints the package's", () => {
  expect(restline("--version").stdout).toBe(`${manifest.version}\n`);
});

test.each([
  [[], "Name a command."],
  [["new", "my-api"], 'There is no command "new".'],
  [["init"], "Name the folder"],
  [["init", ""], "Name the folder"],
  [["init", "my", "api"], '"api" is one argument too many.'],
  [["init", "my-api", "--force"], "There is no option --force."],
  [["init", "my-api", "--install=no"], "--install takes no value."],
  [["init", "my-api", "--runtime"], "--runtime needs a value"],
  [["init", "my-api", "--runtime", "node"], 'There is no runtime "node".'],
  [["init", "my-api", "--runtime=constructor"], 'There is no runtime "constructor".'],
])("%j is refused with a reason, and writes nothing", (args, reason) => {
  const { status, stdout, stderr } = restline(...args);
  expect([status, stdout, everything()]).toEqual([2, "", []]);
  expect(stderr).toContain(reason);
  expect(stderr).toContain("Usage:");
});

test.each([
  ["shop", "shop"],
  ["apps/new/Café API/", "cafe-api"],
  ["-it's $HOME & more!", "it-s-home-more"],
  ["日本", "my-api"],
  [`${"a".repeat(62)}_bc`, "a".repeat(62)],
])("the folder %s gives the name %s, and a cd line that a shell can follow", (path, name) => {
  const { stdout } = restline("init", "--", path);
  expect(JSON.parse(textOf(`${path}/package.json`)).name).toBe(name);
  expect(runOnMachine(folder, "sh", "-c", `${stdout.match(/^ {2}cd .*/m)}; cat wrangler.toml`)).toContain(
    `\ndatabase_name = "${name}"\n`,
  );
});

test("it writes into the current folder while that is empty", () => {
  const { status, stdout } = restline("init", ".");
  expect([status, /\bcd /.test(stdout)]).toEqual([0, false]);
  expect(everything()).toEqual(expect.arrayContaining([".gitignore", "src/api.ts", "vendor/restline.tgz"]));
});

test("other files in the folder stay as they are", () => {
  mkdirSync(join(folder, "src"));
  writeFileSync(join(folder, "src/mine.ts"), "mine");
  expect(restline("init", ".").status).toBe(0);
  expect(textOf("src/mine.ts")).toBe("mine");
  expect(textOf("src/api.ts")).toContain("createApi");
});

test("it names every file that is in the way, and writes nothing", () => {
  for (const name of ["wrangler.toml", "src"]) writeFileSync(join(folder, name), "mine");
  mkdirSync(join(folder, "package.json"));
  for (const name of ["README.md", "vendor"]) symlinkSync("nowhere", join(folder, name));
  const before = everything();

  const { status, stderr } = restline("init", ".");
  expect(status).toBe(1);
  expect(stderr.match(/(?<=^ {2}.*\/)[^/\n]+$/gm).sort()).toEqual(before);
  expect([everything(), textOf("wrangler.toml"), textOf("src")]).toEqual([before, "mine", "mine"]);
});

test("a file in the place of the folder is kept", () => {
  writeFileSync(join(folder, "my-api"), "mine");
  expect(restline("init", "my-api")).toMatchObject({ status: 1, stderr: expect.stringContaining("exist already") });
  expect(textOf("my-api")).toBe("mine");
});

test.each([".", "src/new/my-api"])("a write to %s that fails halfway is taken back", (path) => {
  mkdirSync(join(folder, "src"));
  // The limit lets the template's files through, but not the tarball.
  const { status, stderr } = spawn("sh", "-c", 'ulimit -f 64; exec node "$0" init "$1"', command, path);
  expect([status, everything()]).toEqual([1, ["src"]]);
  expect(stderr).toMatch(/Nothing was written. EFBIG/);
});

test.each(["workers", "bun", "deno"])("a project for %s pins the tools that this repository tests with", (runtime) => {
  restline("init", ".", "--runtime", runtime);
  const { dependencies, devDependencies } = JSON.parse(textOf("package.json"));
  const { restline: source, node: _, ...tools } = { ...dependencies, ...devDependencies };
  expect(source).toBe("file:vendor/restline.tgz");
  expect(manifest.devDependencies).toMatchObject(tools);
});

/** Runs the command where the machine's program `name` is this shell script. */
function restlineWith(name, script, ...args) {
  mkdirSync(join(folder, "bin"));
  writeFileSync(join(folder, "bin", name), `#!/bin/sh\n${script}`, { mode: 0o755 });
  // npm puts a project's own programs first, and among them may be a newer Node.
  mkdirSync(join(folder, "node_modules/.bin"), { recursive: true });
  symlinkSync(process.execPath, join(folder, "node_modules/.bin/node"));
  const PATH = [join(folder, "node_modules/.bin"), join(folder, "bin"), machineEnv.PATH].join(delimiter);
  return spawnSync("node", [command, ...args], { cwd: folder, env: { ...machineEnv, PATH }, encoding: "utf8" });
}

test.each([
  ["workers", "v20.20.2", true],
  ["workers", "v22.18.0", true],
  ["workers", "v22.19.0", false],
  ["workers", "v23.11.0", true],
  ["workers", "v24.0.0", false],
  ["bun", "v20.20.2", false],
])("a project for %s that is made on Node %s brings its own Node: %s", (runtime, version, brings) => {
  restlineWith("node", `echo ${version}`, "init", "api", "--runtime", runtime);
  const { devDependencies, allowScripts } = JSON.parse(textOf("api/package.json"));
  expect([devDependencies.node, allowScripts.node]).toEqual(
    brings ? [expect.stringMatching(/^24\.\d+\.\d+$/), true] : [undefined, undefined],
  );
});

test("when --install fails, the project stays and the message says what to do", () => {
  const { status, stderr } = restlineWith("npm", "exit 1", "init", "api", "--install");
  expect([status, stderr]).toEqual([1, expect.stringContaining("npm install failed. Run it again in")]);
  expect(textOf("api/src/api.ts")).toContain("createApi");
});

test.each(["workers", "bun", "deno"])("the last lines for %s are the deploy guide's and the README's", (runtime) => {
  const lastLines = restline("init", ".", "--runtime", runtime).stdout.trim().split("\n\n").at(-1).split("\n");
  expect(lastLines.length).toBeGreaterThan(1);
  for (const line of lastLines) {
    expect(readFileSync(join(root, "docs/deploy.md"), "utf8")).toContain(line.trim());
    expect(textOf("README.md")).toContain(line.trim());
  }
});

test("the testing guide's recipe for workerd is the project's own files", () => {
  restline("init", ".");
  const guide = readFileSync(join(root, "docs/testing.md"), "utf8");
  const samples = [...guide.matchAll(/^```ts file=(\S+)\n(.*?)^```/gms)];
  expect(samples.map(([, path]) => path)).toEqual(["vitest.config.ts", "test/setup.ts", "test/notes.test.ts"]);
  for (const [, path, code] of samples) expect(textOf(path)).toContain(code);
});
