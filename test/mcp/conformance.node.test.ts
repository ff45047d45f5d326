// The protocol's own suite, for what a server of tools alone must pass. Its other scenarios are of resources, prompts,
// logging, progress, sampling, elicitation and streams, of a result with three kinds of content, which no route has,
// and of a listed schema that keeps `$schema` and `$defs`, which models' providers refuse.
import { execFile } from "node:child_process";
import { tmpdir } from "node:os";
import { promisify } from "node:util";
import { createApi, HttpError } from "restline";
import { mcp } from "restline/mcp";
import { afterAll, beforeAll, expect, test } from "vitest";
import { quietEnv } from "../support/programs.ts";
import { serve } from "../support/serve.ts";

const file = (type) => () => new Blob([Uint8Array.of(1, 2, 3)], { type });

/** By the names that the suite calls. */
const HANDLERS = {
  test_simple_text: () => new Response("Some text."),
  test_image_content: file("image/png"),
  test_audio_content: file("audio/wav"),
  test_embedded_resource: file("application/pdf"),
  test_error_handling() {
    throw new HttpError(409);
  },
};

let server: Awaited<ReturnType<typeof serve>>;
beforeAll(async () => {
  const api = createApi();
  server = await serve(api.fetch);
  const tools = Object.entries(HANDLERS).map(([name, handler]) => api.get(`/${name}`, { name }, handler));
  // Without HTTPS, the api's own origin has to be listed.
  mcp(api, "/mcp", { name: "test", tools, origins: [server.url] });
});
afterAll(() => server?.stop());

test.each([
  "server-initialize",
  "ping",
  "tools-list",
  "tools-call-simple-text",
  "tools-call-image",
  "tools-call-audio",
  "tools-call-embedded-resource",
  "tools-call-error",
  "dns-rebinding-protection",
])("the scenario %s passes", async (scenario) => {
  const args = ["server", "--url", `${server.url}/mcp`, "--scenario", scenario];
  const { stdout } = await promisify(execFile)("conformance", args, { cwd: tmpdir(), env: quietEnv });
  expect(stdout).toMatch(/Passed: ([1-9]\d*)\/\1, 0 failed, 0 warnings/);
});
