import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { expectLogged } from "../support/console.ts";
import { startMiniflare, startOnPort } from "./targets.ts";

const probe = "test/runtimes/probe/export.ts";

describe.each([
  ["workerd", () => startMiniflare(probe, {})],
  ["Deno", () => startOnPort(["deno", "run", "-NE", "--no-lock", probe])],
  ["Bun", () => startOnPort(["bun", probe])],
])("an export on %s", (runtime, start) => {
  let server: { url: string; bareUrl?: string; stop(): unknown };
  beforeAll(async () => {
    server = await start();
  });
  afterAll(() => server?.stop());
  const download = async (query, encoding) =>
    (
      await fetch(`${server.bareUrl ?? server.url}/rows/export${query}`, { headers: { "accept-encoding": encoding } })
    ).text();

  test.each(["identity", "gzip"])("arrives whole, or fails at the client, with %s", async (encoding) => {
    if (runtime === "workerd") expectLogged("The response was cut short.");
    expect(await download("?id__lt=6", encoding)).toBe("id\r\n1\r\n2\r\n3\r\n4\r\n5\r\n");
    await expect(download("", encoding)).rejects.toThrow();
  });
});
