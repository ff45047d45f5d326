import { cloudflareTest, readD1Migrations } from "@cloudflare/vitest-plugin";
import { defineConfig } from "vitest/config";

// Miniflare would otherwise fetch a sample of `request.cf`.
process.env.CLOUDFLARE_CF_FETCH_ENABLED ??= "false";

// This file runs on Node, which can read the migrations. They reach workerd as a binding.
const bindings = { API_TOKEN: "test-token", MIGRATIONS: await readD1Migrations("migrations") };

export default defineConfig({
  plugins: [cloudflareTest({ wrangler: { configPath: "./wrangler.toml" }, miniflare: { bindings } })],
  test: { setupFiles: ["test/setup.ts"] },
});
