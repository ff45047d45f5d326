export { breakingChanges } from "./breaking/breaking-changes.ts";
export type { BreakingChange } from "./breaking/comparison.ts";
export { describeOptions } from "./describe-options.ts";
export { type OpenApiDocument, openApiDocument, openApiHandler } from "./document.ts";
export { responseReference } from "./reference.ts";
