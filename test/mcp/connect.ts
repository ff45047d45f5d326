import { Client, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";
import { onTestFinished } from "vitest";

export const REVISIONS = ["2025-11-25", "2026-07-28"];

/** The official client, with its tools listed so that it checks results. `send` is `api.fetch` or `fetch`. */
export async function connect(send, revision, { url = "https://api.test/mcp", headers, authProvider } = {}) {
  const options = revision === "2026-07-28" ? { versionNegotiation: { mode: "auto" } } : {};
  const client = new Client({ name: "test", version: "1" }, options);
  const fetch = async (input, init) => send(new Request(input, init));
  await client.connect(
    new StreamableHTTPClientTransport(new URL(url), { fetch, requestInit: { headers }, authProvider }),
  );
  onTestFinished(() => client.close());
  const tools = Object.fromEntries((await client.listTools()).tools.map((tool) => [tool.name, tool]));
  const call = (name, given) => client.callTool({ name, arguments: given });
  return { client, tools, call };
}
