#!/usr/bin/env node
// The `restline` command. It is built for Node 20, and never asks a question.
import { resolve } from "node:path";
import { parseCommand, USAGE, UsageError } from "./command-line.ts";
import { installTools } from "./machine.ts";
import { nextSteps } from "./next-steps.ts";
import { ownManifest } from "./own-package.ts";
import { projectFiles, projectName } from "./project.ts";
import { writeAllOrNone } from "./write-all-or-none.ts";

const EXIT_FAILED = 1;
const EXIT_MISUSED = 2;

try {
  console.log(run(process.argv.slice(2)));
} catch (error) {
  const isMisuse = error instanceof UsageError;
  console.error(`restline: ${error instanceof Error ? error.message : error}`);
  if (isMisuse) console.error(`\n${USAGE}`);
  process.exitCode = isMisuse ? EXIT_MISUSED : EXIT_FAILED;
}

/** Does what the arguments say, and gives the text to print. */
function run(args: string[]): string {
  const command = parseCommand(args);
  if (command.name === "help") return USAGE;
  if (command.name === "version") return ownManifest().version;

  const folder = resolve(command.folder);
  const name = projectName(folder);
  writeAllOrNone(folder, projectFiles(name, command.runtime));
  if (command.install) installTools(folder);
  return nextSteps(name, command);
}
