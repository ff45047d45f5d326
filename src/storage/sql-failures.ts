// What a database's failure says of the statement that met it.

/** The database read the statement and refused it, so nothing was written. */
export function isRejection(error: unknown): boolean {
  return /SQLITE_(ERROR|CONSTRAINT|BUSY|TOOBIG|MISMATCH)|constraint failed|no such (table|column)/.test(`${error}`);
}

/** The connection broke. A write may have been committed all the same. */
export function isLostReply(error: unknown): boolean {
  return /D1.*(connection lost|reset|client disconnected)/i.test(`${error}`);
}
