import { fileURLToPath } from "node:url";
import { cloudflareTest } from "@cloudflare/vitest-plugin";
import { defineConfig, type TestUserConfig } from "vitest/config";

// Miniflare otherwise fetches a sample `request.cf` from the network.
process.env.CLOUDFLARE_CF_FETCH_ENABLED = "false";
process.env.WRANGLER_SEND_METRICS = "false";

const src = fileURLToPath(new URL("src", import.meta.url));
const alias = [
  { find: /^restline$/, replacement: `${src}/index.ts` },
  { find: /^restline\/(.+)$/, replacement: `${src}/$1/index.ts` },
];

const watchConsole = ["test/support/watch-console.ts"];

/** The tests under `folder` that run inside workerd. */
function inWorkerd(name: string, folder: string, options: TestUserConfig = {}) {
  return {
    plugins: [cloudflareTest({ wrangler: { configPath: `./${folder}/wrangler.toml` } })],
    resolve: { alias },
    test: {
      name,
      include: [`${folder}/**/*.test.ts`],
      exclude: ["**/*.node.test.ts", "**/node_modules/**"],
      testTimeout: 60_000,
      ...options,
    },
  };
}

export default defineConfig({
  test: {
    maxWorkers: "100%",
    projects: [
      inWorkerd("workerd", "test", { setupFiles: watchConsole }),
      // The same tests. Most of their time goes to starting a workerd for each file, and loading the source into it.
      inWorkerd("quick", "test", { isolate: false, setupFiles: ["test/support/empty-storage.ts", ...watchConsole] }),
      // `npm run test:release` takes that folder from git.
      inWorkerd("release", ".release/test"),
      {
        // Tests that start another program: Deno, Bun, Redis, Chromium, wrangler.
        resolve: { alias },
        test: {
          name: "node",
          setupFiles: watchConsole,
          include: ["test/**/*.node.test.ts"],
          testTimeout: 120_000,
          hookTimeout: 120_000,
        },
      },
      {
        // Checks on what is published. They need a build, and one of them installs from the network.
        test: {
          name: "package",
          include: ["test/package/*.check.ts"],
          testTimeout: 600_000,
          hookTimeout: 600_000,
          fileParallelism: false,
        },
      },
    ],
  },
});
