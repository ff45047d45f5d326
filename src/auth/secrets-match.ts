import { sha256 } from "../values/digest.ts";

/**
 * Compares two secrets in a time that says nothing of where they differ. A missing or empty one matches nothing.
 *
 * @example
 * apiKeyAuth({ verify: async (key, ctx) => ((await secretsMatch(key, ctx.env.API_KEY)) ? { id: "cron" } : null) });
 */
export async function secretsMatch(
  given: string | null | undefined,
  expected: string | null | undefined,
): Promise<boolean> {
  if (!given || !expected) return false;
  // Digests have one length, whatever the secrets have.
  const [left, right] = await Promise.all([sha256(given), sha256(expected)]);
  let difference = 0;
  for (let at = 0; at < left.length; at++) difference |= left.charCodeAt(at) ^ right.charCodeAt(at);
  return difference === 0;
}
