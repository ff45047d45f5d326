import type { Middleware } from "../core/contracts/policies.ts";

/** Middleware that tells documents what it reads and what it refuses. */
export type DescribedMiddleware<Env = unknown, User = unknown> = Middleware<Env, User> & {
  /** OpenAPI Parameter Objects. */
  parameters?: readonly Record<string, unknown>[];
  /** Error statuses, each with its meaning. */
  throws?: Record<number, string>;
  /** The methods that these hold for. Default: all. */
  methods?: readonly string[];
};

/** Marks middleware that keeps no caller from any row, so that a resource need not warn when it passes it by. */
export function unrestricting<Layer extends object>(middleware: Layer): Layer {
  return Object.assign(middleware, { restricts: false });
}
