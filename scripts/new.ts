// `npm run new -- ../my-api` writes a project and installs its tools.
import { spawnSync } from "node:child_process";
import { resolve } from "node:path";

const args = [resolve("dist/cli/restline.js"), "init", "--install", ...process.argv.slice(2)];
// npm runs a script at the repository's root, but the folder is named from where the command was typed.
const { status } = spawnSync(process.execPath, args, { cwd: process.env.INIT_CWD, stdio: "inherit" });
process.exitCode = status ?? 1;
