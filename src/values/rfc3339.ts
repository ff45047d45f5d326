/** Gives the text back if it is a day of the calendar, as `2026-12-31`. */
export function parseDate(text: string): string | undefined {
  const time = /^\d{4}-\d\d-\d\d$/.test(text) ? Date.parse(text) : Number.NaN;
  // Date.parse rolls 30 February over into March.
  return !Number.isNaN(time) && new Date(time).toISOString().startsWith(text) ? text : undefined;
}

/**
 * Gives an instant (RFC 3339 §5.6) in UTC with milliseconds, in which form text order is time order.
 * Seconds may be missing. So may the offset with `assumeUtc`, as in what a browser's `datetime-local` sends,
 * and then it may also be whole hours alone, as in Postgres's text.
 */
export function parseDateTime(text: string, assumeUtc?: boolean): string | undefined {
  const form = /^(.{10})[T ]((?:[01]\d|2[0-3]):\d\d)(:\d\d)?(?:(?<=:\d\d:\d\d)\.(\d+))?(Z|[+-]\d\d:\d\d)?$/i;
  const whole = assumeUtc ? text.replace(/[+-]\d\d$/, "$&:00") : text;
  const [, day = "", minute, second = ":00", fraction = "", offset = assumeUtc ? "Z" : ""] = form.exec(whole) ?? [];
  if (!offset || !parseDate(day)) return undefined;
  const time = new Date(`${day}T${minute}${second}.${fraction.padEnd(3, "0").slice(0, 3)}${offset.toUpperCase()}`);
  // An offset can carry the year 0000 or 9999 out of four digits.
  return /^\d/.test(time.toJSON() ?? "") ? time.toISOString() : undefined;
}

/** A time of day as `18:30:00`. The seconds may be left out. */
export function parseTimeOfDay(text: string): string | undefined {
  return /^([01]\d|2[0-3])(:[0-5]\d){1,2}$/.test(text) ? `${text}:00`.slice(0, 8) : undefined;
}
