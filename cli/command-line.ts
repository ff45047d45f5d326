import { parseArgs } from "node:util";
import { isRuntime, type Runtime } from "./runtimes.ts";

export const USAGE = `Usage: restline init <folder> [--runtime workers|bun|deno] [--install]

Writes a small REST API with its tests into <folder>, which may exist already.
If one of its files is there, nothing is written.

  --runtime <name>  workers (Cloudflare Workers, the default), bun or deno
  --install         Also run npm install there.
  -h, --help        Print this text.
  -v, --version     Print Restline's version.`;

const OPTIONS = {
  runtime: { type: "string" },
  install: { type: "boolean" },
  help: { type: "boolean", short: "h" },
  version: { type: "boolean", short: "v" },
} as const;

export type Command = { name: "help" } | { name: "version" } | InitCommand;

export interface InitCommand {
  name: "init";
  folder: string;
  runtime: Runtime;
  install: boolean;
}

export class UsageError extends Error {}

export function parseCommand(args: string[]): Command {
  // The strict mode's own messages speak of the parser, not of this command.
  const { values, positionals, tokens } = parseArgs({ args, options: OPTIONS, strict: false, tokens: true });
  for (const token of tokens) {
    if (token.kind === "option" && !Object.hasOwn(OPTIONS, token.name)) {
      throw new UsageError(`There is no option ${token.rawName}.`);
    }
  }

  const [name, folder, ...extra] = positionals;
  if (values.help || name === "help") return { name: "help" };
  if (values.version) return { name: "version" };
  if (name === undefined) throw new UsageError("Name a command.");
  if (name !== "init") throw new UsageError(`There is no command "${name}".`);

  const runtime = runtimeFrom(values.runtime ?? "workers");
  if (!folder?.trim()) throw new UsageError('Name the folder to write, as in "restline init my-api". This one is ".".');
  if (extra.length > 0) throw new UsageError(`"${extra[0]}" is one argument too many. Quote a folder with spaces.`);
  if (typeof values.install === "string") throw new UsageError("--install takes no value.");
  return { name, folder, runtime, install: values.install ?? false };
}

function runtimeFrom(value: string | boolean): Runtime {
  if (typeof value !== "string") throw new UsageError("--runtime needs a value: workers, bun or deno.");
  if (!isRuntime(value)) throw new UsageError(`There is no runtime "${value}". Use workers, bun or deno.`);
  return value;
}
