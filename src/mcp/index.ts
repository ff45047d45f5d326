export type { ResourceMetadata } from "./authorization.ts";
export { type McpOptions, mcp } from "./mcp.ts";
