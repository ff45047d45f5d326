import type { Charge, Usage } from "./store.ts";

export type HeaderStyle = "x-ratelimit" | "draft-10" | "draft-12" | false;

/** The headers that tell a caller where it stands. `wait` is the whole seconds until `usage.resetAt`. */
export function rateHeaders(
  style: HeaderStyle,
  name: string,
  { limit, windowMs }: Charge,
  { remaining, resetAt }: Usage,
  wait: number,
): Record<string, string> {
  if (!style) return {};
  if (style === "x-ratelimit") {
    return {
      "x-ratelimit-limit": `${limit}`,
      "x-ratelimit-remaining": `${remaining}`,
      "x-ratelimit-reset": `${Math.ceil(resetAt / 1000)}`,
    };
  }
  const state = style === "draft-10" ? `r=${remaining};t=${wait}` : `a=${remaining};w=${wait}`;
  return { "ratelimit-policy": `"${name}";q=${limit};w=${windowMs / 1000}`, ratelimit: `"${name}";${state}` };
}
