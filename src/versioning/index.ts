export type { VersionAdapter } from "./adapter.ts";
export { versionAdapters } from "./adapters.ts";
export { deprecation } from "./deprecation.ts";
export { rollingVersioning } from "./rolling.ts";
export { fromAccept, fromHeader, fromHost, fromPath, fromQuery, type VersionSource } from "./sources.ts";
export { versioning } from "./versioning.ts";
