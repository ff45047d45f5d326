/** The time in a header (RFC 9110 §5.6.7), or NaN, with which every comparison fails. */
export function dateOf(header: string | null): number {
  // `Date.parse` alone would take "9999" for a year, and a date with no zone for local time.
  return header && /^[a-z]{3,9},? .{10,20}:\d\d (GMT|\d{4})$/i.test(header)
    ? Date.parse(header.endsWith("GMT") ? header : `${header} GMT`)
    : Number.NaN;
}
