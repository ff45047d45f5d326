export const INT64_MIN: bigint = -9_223_372_036_854_775_808n;
export const INT64_MAX: bigint = 9_223_372_036_854_775_807n;

/** The whole number that a text of digits stands for, if 64 bits hold it. */
export function parseInt64(text: string): bigint | undefined {
  const value = /^-?\d{1,19}$/.test(text) ? BigInt(text) : undefined;
  return value !== undefined && value >= INT64_MIN && value <= INT64_MAX ? value : undefined;
}
