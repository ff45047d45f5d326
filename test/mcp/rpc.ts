import { expect } from "vitest";
import { read } from "../support/call.ts";

/** Sends one request in the stateless revision. */
export function rpc(api, method, params = {}, { path = "/mcp", headers, ...init } = {}) {
  const _meta = {
    "io.modelcontextprotocol/protocolVersion": "2026-07-28",
    "io.modelcontextprotocol/clientCapabilities": {},
  };
  return read(api, path, {
    ...init,
    json: { jsonrpc: "2.0", id: 1, method, params: { _meta, ...params } },
    headers: {
      accept: "application/json, text/event-stream",
      "mcp-protocol-version": "2026-07-28",
      "mcp-method": method,
      ...(params.name && { "mcp-name": params.name }),
      ...headers,
    },
  });
}

export function send(api, name, given, init?) {
  return rpc(api, "tools/call", { name, arguments: given }, init);
}

export async function run(api, name, given, init?) {
  return (await send(api, name, given, init)).body.result;
}

/** The problem in a tool error. */
export function problemIn(result) {
  expect(result.isError).toBe(true);
  return JSON.parse(result.content[0].text);
}
