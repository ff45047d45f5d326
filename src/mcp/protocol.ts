// What each JSON-RPC message gets, in each revision of the protocol.

import { type Data, isData } from "../values/plain-data.ts";
import { shortened } from "./names.ts";
import type { Tool } from "./tools.ts";

const STATELESS = "2026-07-28";
export const WITH_BATCHES = "2025-03-26";
/** The revisions that open with `initialize`, newest first. */
const HANDSHAKES = ["2025-11-25", "2025-06-18", WITH_BATCHES];
const META = "io.modelcontextprotocol/";
/** The tools change only with a deployment. */
const LIST_TTL_MS = 60_000;

export const INVALID_REQUEST = -32600;
const METHOD_NOT_FOUND = -32601;
const INVALID_PARAMS = -32602;
const HEADER_MISMATCH = -32020;
const UNSUPPORTED_VERSION = -32022;

export interface Server {
  info: { name: string; version: string };
  instructions: string | undefined;
  tools: ReadonlyMap<string, Tool>;
  /** Runs a tool, behind the guards of its route. */
  call(tool: Tool, given: Data): Promise<object>;
  /** Passes the guards that stand before all else, or throws their refusal. */
  admit(): Promise<void>;
}

export interface Reply {
  /** The HTTP status, for a message that came alone. */
  status: number;
  body?: object;
  isOfTool?: boolean;
}

export async function replyTo(message: unknown, headers: Headers, server: Server): Promise<Reply> {
  const reply = await dispatch(message, headers, server);
  if (!reply.isOfTool) await server.admit();
  return reply;
}

export function failureOf(id: unknown, status: number, code: number, message: string, data?: object): Reply {
  return { status, body: { jsonrpc: "2.0", id, error: { code, message, data } } };
}

async function dispatch(
  message: unknown,
  headers: Headers,
  { info, instructions, tools, call }: Server,
): Promise<Reply> {
  const { jsonrpc, id: sentId, method, params = {} } = isData(message) ? message : ({} as Data);
  const id = /string|number/.test(typeof sentId) ? sentId : undefined;
  const fail = (status: number, code: number, text: string, data?: object) => failureOf(id, status, code, text, data);
  if (jsonrpc !== "2.0" || id !== sentId || typeof method !== "string" || !isData(params)) {
    return fail(400, INVALID_REQUEST, "Send one JSON-RPC 2.0 request.");
  }
  const requested = headers.get("mcp-protocol-version");
  const supported = [STATELESS, ...HANDSHAKES];
  const meta = isData(params._meta) ? params._meta : {};
  const declared = meta[`${META}protocolVersion`];
  const mismatch = (header: string) => fail(400, HEADER_MISMATCH, `${header} must match the body.`);
  if (declared && declared !== requested) return mismatch("MCP-Protocol-Version");
  // `initialize` settles the revision by its body.
  if (requested && !supported.includes(requested) && method !== "initialize") {
    return fail(400, UNSUPPORTED_VERSION, "Unsupported protocol version.", { supported, requested });
  }
  if (id === undefined) return { status: method.startsWith("notifications/") ? 202 : 400 };

  const isStateless = requested === STATELESS;
  if (isStateless && !(declared && isData(meta[`${META}clientCapabilities`]))) {
    return fail(400, INVALID_PARAMS, "Send protocolVersion and clientCapabilities in _meta.");
  }
  if (isStateless && headers.get("mcp-method") !== method) return mismatch("Mcp-Method");

  const marks = isStateless && { resultType: "complete", _meta: { [`${META}serverInfo`]: info } };
  const succeed = (result: object) => ({ status: 200, body: { jsonrpc: "2.0", id, result: { ...result, ...marks } } });
  const cache = isStateless && { ttlMs: LIST_TTL_MS, cacheScope: "private" };
  const about = { capabilities: { tools: {} }, instructions };

  if (method === "tools/call") {
    const { name, arguments: given = {} } = params as { name: string; arguments?: unknown };
    const tool = typeof name === "string" && /^[\w-]+$/.test(name) && tools.get(shortened(name));
    if (!tool || !isData(given)) return fail(200, INVALID_PARAMS, "Name a listed tool, with arguments as an object.");
    const isNamed = [name, `=?base64?${btoa(name)}?=`].includes(headers.get("mcp-name") ?? "");
    return isStateless && !isNamed ? mismatch("Mcp-Name") : { ...succeed(await call(tool, given)), isOfTool: true };
  }
  if (method === "tools/list") return succeed({ tools: [...tools.values()].map((tool) => tool.listing), ...cache });
  if (isStateless && method === "server/discover") return succeed({ supportedVersions: supported, ...about, ...cache });
  if (!isStateless && method === "ping") return succeed({});
  if (!isStateless && method === "initialize") {
    const protocolVersion = HANDSHAKES.find((each) => each === params.protocolVersion) ?? HANDSHAKES[0];
    return succeed({ protocolVersion, serverInfo: info, ...about });
  }
  // To an older client a 404 means that its session has ended.
  return fail(isStateless ? 404 : 200, METHOD_NOT_FOUND, "Method not found.");
}
