export type { Problem } from "../core/contracts/errors.ts";
export { createClient } from "./client.ts";
export { ProblemError } from "./problem-error.ts";
export type { Client } from "./types.ts";
