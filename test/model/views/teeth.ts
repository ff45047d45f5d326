// node test/model/views/teeth.ts [SEED]
// Searches the first release's source, from git, and fails unless each of its known faults turns up.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { root } from "../../support/programs.ts";
import { loadRestline } from "./app/restline.ts";
import { createStores } from "./app/stores.ts";
import { generateCases } from "./cases.ts";
import { FIRST_RELEASE, KNOWN_FAULTS } from "./known-faults.ts";
import { playCase } from "./play-case.ts";
import { reduce } from "./reduce.ts";
import { LATER_FEATURES } from "./setups.ts";

const MAX_CASES = 6000;
const seed = Number(process.argv[2] ?? 1);

const folder = mkdtempSync(join(tmpdir(), "restline-release-"));
const archive = execFileSync("git", ["archive", FIRST_RELEASE, "src", "package.json"], {
  cwd: root,
  maxBuffer: 1 << 28,
});
execFileSync("tar", ["-x", "-C", folder], { input: archive });
const bench = { restline: await loadRestline(join(folder, "src")), stores: createStores() };
rmSync(folder, { recursive: true });

const missing = new Set(Object.values(KNOWN_FAULTS).flatMap(Object.values));
const foundIn = new Map();
let played = 0;
for (const each of generateCases({ seed, count: MAX_CASES, store: "sqlite", without: LATER_FEATURES })) {
  if (!missing.size) break;
  played++;
  const result = await playCase(bench, each, (breach) => faultsIn(breach, each).length > 0);
  if (!faultsIn(result.breach, { ...each, steps: each.steps.slice(0, result.played) }).length) continue;
  const reduced = await reduce(bench, each, result);
  for (const fault of faultsIn(reduced.breach, reduced.case)) {
    foundIn.set(fault, `in set-up ${played}: ${JSON.stringify({ ...reduced.case, store: undefined })}`);
    missing.delete(fault);
  }
}

for (const [group, faults] of Object.entries(KNOWN_FAULTS)) {
  console.log(group);
  for (const [name, fault] of Object.entries(faults))
    console.log(`  ${name}\n    ${foundIn.get(fault) ?? "NOT FOUND"}`);
}
console.log(`Found ${foundIn.size} of ${foundIn.size + missing.size} in ${played} set-ups from seed ${seed}.`);
process.exitCode = missing.size ? 1 : 0;

function faultsIn(breach, found) {
  const text = JSON.stringify(found);
  const fits = ({ law, about, needs }) =>
    law === breach?.law && about.test(breach.about) && needs.every((each) => text.includes(each));
  return [...missing].filter(fits);
}
