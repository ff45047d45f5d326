// Runs programs as a user of the package would, outside this repository.
import { execFileSync } from "node:child_process";
import { delimiter, join } from "node:path";
import { quietEnv, root } from "../support/programs.ts";

/** What npm and vitest hand to their own children, which would steer the npm and the vitest of another project. */
const INHERITED = /^(npm_config_(local_prefix|allow_scripts)|npm_node_execpath|NODE|NODE_ENV|VITEST.*)$/i;

// `undefined` takes a variable out, also where this is laid over another environment.
const withTools = Object.fromEntries(
  Object.entries(quietEnv).map(([name, value]) => [name, INHERITED.test(name) ? undefined : value]),
);

/** Without this repository's tools. `node` is then the machine's own, which may be as old as 20. */
export const machineEnv = {
  ...withTools,
  PATH: quietEnv.PATH.split(delimiter)
    .filter((folder) => !folder.includes("node_modules"))
    .join(delimiter),
};

export const runWithTools = runner(withTools);
export const runOnMachine = runner(machineEnv);

/** Packs the working tree into `folder`, and gives the tarball's path. */
export function pack(folder) {
  const output = runWithTools(root, "npm", "pack", "--silent", "--pack-destination", folder);
  return join(folder, output.trim().split("\n").at(-1));
}

function runner(env) {
  return (cwd, command, ...args) => {
    try {
      return execFileSync(command, args, { cwd, env, encoding: "utf8", stdio: "pipe" });
    } catch (error) {
      throw new Error(`${command} ${args.join(" ")} failed:\n${error.stdout}${error.stderr}`);
    }
  };
}
