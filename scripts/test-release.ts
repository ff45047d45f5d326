// Holds today's source to the last release: that release's own tests, type tests, examples and exports, from git.
import { execFileSync, spawnSync } from "node:child_process";
import { globSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { corrected, RELEASE } from "../test/release/corrected.ts";
import { moved } from "../test/release/moved.ts";

const FOLDER = ".release";

interface Report {
  testResults: { name: string; message: string; assertionResults: TestResult[] }[];
}

interface TestResult {
  fullName: string;
  status: string;
  failureMessages: string[];
}

checkOut();
const faults = [...missingEntries(), ...typeFaults(), ...testFaults()];
for (const fault of faults) console.error(`${fault}\n`);
console.log(faults.length ? `Today's source breaks the release ${RELEASE}.` : `The release ${RELEASE} holds.`);
process.exitCode = faults.length ? 1 : 0;

/** Lays the release out in its folder, with today's `src/` in the place of its own. */
function checkOut(): void {
  rmSync(FOLDER, { recursive: true, force: true });
  mkdirSync(FOLDER);
  const archive = execFileSync("git", ["archive", RELEASE], { maxBuffer: 1 << 28 });
  execFileSync("tar", ["-x", "-C", FOLDER], { input: archive });

  // Each entry becomes a module that takes the same names from today's, and compiles only while they all exist.
  for (const entry of globSync(["index.ts", "*/index.ts"], { cwd: join(FOLDER, "src") })) {
    const name = join("restline", dirname(entry));
    const source = readFileSync(join(FOLDER, "src", entry), "utf8").replace(/from ".*"/g, `from "${name}"`);
    writeFileSync(join(FOLDER, `exports-${name.replace("/", "-")}.ts`), source);
  }
  rmSync(join(FOLDER, "src"), { recursive: true });
  // Its tooling is no program of a user's, and needs packages that may be gone.
  for (const tooling of ["biome.json", "scripts"]) rmSync(join(FOLDER, tooling), { recursive: true });
  symlinkSync(resolve("src"), join(FOLDER, "src"), "junction");
  followMoves();
}

function followMoves(): void {
  for (const file of globSync(join(FOLDER, "test/**/*.ts"))) {
    const source = readFileSync(file, "utf8");
    const today = source.replace(/(?<=from "[./]+)src\/[^"]+/g, (path) => moved[path] ?? path);
    if (today !== source) writeFileSync(file, today);
  }
}

function missingEntries(): string[] {
  const entriesOf = (file: string) => Object.keys(JSON.parse(readFileSync(file, "utf8")).exports);
  const today = entriesOf("package.json");
  const missing = entriesOf(join(FOLDER, "package.json")).filter((entry) => !today.includes(entry));
  return missing.map((entry) => `package.json no longer exports "${entry}".`);
}

function typeFaults(): string[] {
  const { stdout, status } = run("typescript/bin/tsc", "-p", FOLDER);
  return status === 0 ? [] : [`The release's exports, type tests or examples no longer compile:\n${stdout}`];
}

/** Exactly the tests that are listed as corrected may fail, so that the list cannot go stale. */
function testFaults(): string[] {
  const output = resolve(FOLDER, "report.json");
  run("vitest/vitest.mjs", "run", "--project", "release", "--reporter", "json", "--outputFile", output);
  const files = (JSON.parse(readFileSync(output, "utf8")) as Report).testResults;
  const tests = files.flatMap((file) => file.assertionResults);
  const failed = tests.filter(({ status }) => status === "failed");
  console.log(
    `${tests.length} of the release's tests ran, and ${Object.keys(corrected).length} are listed as corrected.`,
  );
  return [
    ...(tests.length ? [] : ["None of the release's tests ran."]),
    ...files.filter(({ message }) => message).map(({ name, message }) => `${name} did not run: ${message}`),
    ...failed
      .filter(({ fullName }) => !Object.hasOwn(corrected, fullName))
      .map(({ fullName, failureMessages }) => `"${fullName}" fails: ${failureMessages[0]?.split("\n", 2).join("\n")}`),
    ...Object.keys(corrected)
      .filter((name) => !failed.some(({ fullName }) => fullName === name))
      .map((name) => `"${name}" is listed as corrected, but does not fail. Take it off the list.`),
  ];
}

function run(program: string, ...args: string[]) {
  return spawnSync(process.execPath, [join("node_modules", program), ...args], {
    encoding: "utf8",
    maxBuffer: 1 << 28,
  });
}
