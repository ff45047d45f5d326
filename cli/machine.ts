// A new project runs on the machine's own programs, whatever npm has put before them for this command.
import { spawnSync } from "node:child_process";
import { delimiter } from "node:path";

/** What a running npm hands to its scripts, which would steer the npm of another project. */
const NPM_SETTINGS = /^npm_config_(local_prefix|allow_scripts)$/i;

/** Whether the machine's Node runs wrangler and vitest: 22 from 22.19, or 24 and later. */
export function hasRecentNode(): boolean {
  const { stdout } = spawnSync("node", ["--version"], { env: machineEnv(), encoding: "utf8" });
  const [major = 0, minor = 0] = stdout?.match(/\d+/g)?.map(Number) ?? [];
  return major >= 24 || (major === 22 && minor >= 19);
}

export function installTools(folder: string): void {
  // Through a shell, since on Windows npm is a batch file.
  const { status } = spawnSync("npm install", { cwd: folder, env: machineEnv(), shell: true, stdio: "inherit" });
  if (status !== 0) throw new Error(`The project is written, but npm install failed. Run it again in ${folder}.`);
}

function machineEnv(): NodeJS.ProcessEnv {
  const entries = Object.entries(process.env).filter(([name]) => !NPM_SETTINGS.test(name));
  return Object.fromEntries(entries.map(([name, value = ""]) => [name, /^path$/i.test(name) ? ownPath(value) : value]));
}

function ownPath(path: string): string {
  const folders = path.split(delimiter);
  return folders.filter((folder) => !/node_modules[\\/]\.bin$/.test(folder)).join(delimiter);
}
