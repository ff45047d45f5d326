import { resolve } from "node:path";
import type { InitCommand } from "./command-line.ts";
import type { Runtime } from "./runtimes.ts";

const DEPLOY_TO_CLOUDFLARE = `To deploy it to Cloudflare:

  npx wrangler login
  npx wrangler deploy
  npx wrangler d1 migrations apply DB --remote
  npx wrangler secret put API_TOKEN`;

const DEPLOY_TO_A_SERVER = `To deploy it, on a server with a disk for its SQLite file:

  npm ci --omit=dev
  API_TOKEN=<a long secret> HOST=0.0.0.0 PORT=8080 npm run serve`;

const TARGETS: Record<Runtime, { title: string; deploy: string }> = {
  workers: { title: "Cloudflare Workers", deploy: DEPLOY_TO_CLOUDFLARE },
  bun: { title: "Bun", deploy: DEPLOY_TO_A_SERVER },
  deno: { title: "Deno", deploy: DEPLOY_TO_A_SERVER },
};

/** What to type next, in the project that was written to `folder`. */
export function nextSteps(name: string, { folder, runtime, install }: InitCommand): string {
  const { title, deploy } = TARGETS[runtime];
  const goThere = resolve(folder) === process.cwd() ? "" : `  cd ${shellWord(folder)}\n`;
  return `Wrote ${name}, an API for ${title}. To run it:

${goThere}${install ? "" : "  npm install\n"}  npm test
  npm start

Then open http://localhost:8787/v1/notes. For another port: npm start -- --port 3000
npm start prints the token for writes, and keeps it in .dev.vars. It works only locally.

${deploy}`;
}

function shellWord(folder: string): string {
  const path = folder.startsWith("-") ? `./${folder}` : folder;
  if (/^[\w./-]+$/.test(path)) return path;
  return process.platform === "win32" ? `"${path}"` : `'${path.replaceAll("'", "'\\''")}'`;
}
