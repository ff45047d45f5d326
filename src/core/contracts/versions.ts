// What the versioning offers to features that act for a caller, beyond the version that a request names.

import type { Context } from "./context.ts";

/** A request that the api makes of itself. If it names no version it gets this one, whatever the default or a pin. */
export interface MeantForVersion {
  meantVersion?: string;
}

/** A versioning that has pins. */
export interface Pinning {
  /** Moves a request that names no version and has no route to the pin of the user that `identify` finds. */
  followPin?(ctx: Context, identify: () => Promise<Context>): Promise<void>;
}
