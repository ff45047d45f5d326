// Follows the tutorial in a copy of the starter: with its start script, a shell and curl.
import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { findProgram, freePort, quietEnv, root, startProgram } from "../support/programs.ts";
import { applyEdit, patternOf, stepsIn } from "./tutorial-steps.ts";

const steps = stepsIn(readFileSync(join(root, "docs/tutorial.md"), "utf8")).filter(({ commands }) => commands.length);
const curl = findProgram("CURL_PATH", ["curl"]);

describe.skipIf(!curl)("the tutorial", () => {
  const cwd = mkdtempSync(join(tmpdir(), "restline-tutorial-"));
  /** The shell's variables, which last from one command to the next. */
  let env = { ...quietEnv, NO_PROXY: "127.0.0.1", no_proxy: "127.0.0.1" };

  beforeAll(() => {
    for (const part of ["common", "workers"]) cpSync(join(root, "examples/starter", part), cwd, { recursive: true });
    // In place of an install, the project gets this repository's tools, and its build as `restline`.
    const link = (target, name) => symlinkSync(target, join(cwd, "node_modules", name), "junction");
    mkdirSync(join(cwd, "node_modules"));
    for (const name of readdirSync(join(root, "node_modules"))) link(join(root, "node_modules", name), name);
    link(root, "restline");
  });
  afterAll(() => rmSync(cwd, { recursive: true, force: true }));

  test("has its seven steps, after the start", () => expect(steps).toHaveLength(8));

  test.each(steps)("gives the answers that it shows in $title", async ({ edits, commands }) => {
    for (const edit of edits) applyEdit(cwd, edit);
    if (edits.length) run("tsc");
    const host = edits.length ? await start() : "";
    for (const { command, shown } of commands) {
      expect(run(command.replaceAll("localhost:8787", host)), command).toMatch(patternOf(shown));
    }
  });

  async function start() {
    const [port, inspector] = [await freePort(), await freePort()];
    const options = ["--ip", "127.0.0.1", "--port", `${port}`, "--inspector-port", `${inspector}`];
    const ready = async () => (await fetch(`http://127.0.0.1:${port}/`)).text();
    const server = await startProgram(process.execPath, ["scripts/start.ts", ...options], { cwd, ready });
    onTestFinished(server.stop);
    return `127.0.0.1:${port}`;
  }

  function run(command) {
    const script = `curl() { command "${curl}" "$@"; }; set -ae; ${command}; env -0 >&3`;
    const { output, status } = spawnSync("bash", ["-c", script], {
      cwd,
      env,
      encoding: "utf8",
      stdio: Array(4).fill("pipe"),
    });
    const [, printed, errors, variables] = output;
    expect(status, `${command}\n${printed}${errors}`).toBe(0);
    env = Object.fromEntries(
      variables
        .split("\0")
        .filter(Boolean)
        .map((pair) => pair.split(/=(.*)/s)),
    );
    return printed.replaceAll("\r\n", "\n").trimEnd();
  }
});
