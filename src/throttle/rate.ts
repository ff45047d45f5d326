import { misuse } from "../core/contracts/errors.ts";

const SECONDS_IN = { s: 1, m: 60, h: 3600, d: 86_400 };

/** Reads `100/min` or `5/10m`. A month has no one length, so it is not a unit. */
export function parseRate(rate: string): { limit: number; seconds: number } {
  const [, limit, count = 1, unit] =
    /^(\d{1,15}) ?\/ ?([1-9]\d{0,5})? ?([smhd]|(?:sec|second|min|minute|hour|day)s?)$/.exec(rate) ??
    misuse(`Write the rate "${rate}" like "100/min" or "5/10m", in s, min, hour or day.`);
  return { limit: Number(limit), seconds: Number(count) * SECONDS_IN[unit?.charAt(0) as keyof typeof SECONDS_IN] };
}
