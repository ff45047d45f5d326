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
