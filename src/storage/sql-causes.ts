// What a database's error means. Each code of Postgres and of SQLite stands here once.

/** The request is at fault, or is in conflict with what is stored. */
export type Breach = "duplicate" | "overlap" | "reference" | "check" | "null" | "value" | "large" | "long" | "barred";

export interface Outage {
  /** A write may have been committed all the same. */
  mayHaveRun: boolean;
  /** Asking again at once may well work, and does no harm to the database. */
  isBrief: boolean;
}

/** `"refused"` is the app's mistake, with nothing written. Of an `"unknown"` failure not even that is sure. */
export type Cause = Breach | Outage | "refused" | "unknown";

const UNREACHED: Outage = { mayHaveRun: false, isBrief: true };
const BUSY: Outage = { mayHaveRun: false, isBrief: false };
const LOST: Outage = { mayHaveRun: true, isBrief: true };
const EXHAUSTED: Outage = { mayHaveRun: true, isBrief: false };

/**
 * By SQLSTATE, or else by its class (Postgres's manual, appendix A). An error rolls its transaction back, so every class
 * that is not named is `"refused"`: syntax and privileges (42), a wrong password (28), a trigger's own exception (P0),
 * and 03, 09, 0A to 0Z, 20, 21, 24 to 27, 2B to 3F, 54, 55, F0 and HV.
 */
const POSTGRES: Record<string, Cause> = {
  "08": LOST,
  "08001": UNREACHED, // no connection could be made
  "08004": UNREACHED, // the server rejected it
  "22": "value",
  "2200H": "refused", // a sequence has run out
  "23": "check",
  "23001": "reference",
  "23502": "null",
  "23503": "reference",
  "23505": "duplicate",
  "23P01": "overlap",
  "25006": BUSY, // read-only, as after a failover
  "25P03": BUSY, // idle in a transaction for too long
  "25P04": BUSY, // transaction_timeout
  "40": UNREACHED, // a deadlock or a failure to serialize, which has been rolled back
  "40002": "check",
  "40003": LOST, // completion unknown
  "44": "check", // a view's CHECK OPTION
  "53": BUSY, // out of disk, memory or connections
  "54000": "large",
  "55006": BUSY, // in use
  "55P03": BUSY, // lock_timeout
  "57": LOST, // shut down, or crashed
  "57014": BUSY, // statement_timeout, or cancelled
  "57P03": UNREACHED, // starting up
  "57P04": "refused", // the database was dropped
  "57P05": UNREACHED, // an idle session was ended
  "58": EXHAUSTED, // the system beneath has failed
  "72": BUSY, // snapshot too old
  XX: "unknown",
};

/** SQLite's primary result codes, in the order of their numbers from 1. */
const SQLITE: Record<string, Cause> = {
  ERROR: "refused",
  INTERNAL: "unknown",
  PERM: "refused",
  ABORT: "refused",
  BUSY: BUSY,
  LOCKED: BUSY,
  NOMEM: BUSY,
  READONLY: "refused",
  INTERRUPT: BUSY,
  IOERR: EXHAUSTED,
  CORRUPT: "unknown",
  NOTFOUND: "refused",
  FULL: BUSY,
  CANTOPEN: BUSY,
  PROTOCOL: BUSY,
  EMPTY: "refused",
  SCHEMA: UNREACHED,
  TOOBIG: "large",
  CONSTRAINT: "refused", // a trigger's RAISE; the others are told by their words
  MISMATCH: "value",
  MISUSE: "refused",
  NOLFS: "refused",
  AUTH: "refused",
  FORMAT: "refused",
  RANGE: "refused",
  NOTADB: "refused",
};

/** What SQLite tells in words alone, and its words where a wrapper has dropped the code. */
const SQLITE_WORDS: [RegExp, Cause][] = [
  [/UNIQUE constraint failed/, "duplicate"],
  [/FOREIGN KEY constraint failed/, "reference"],
  [/CHECK constraint failed/, "check"],
  [/NOT NULL constraint failed/, "null"],
  [/cannot store \w+ value in \w+ column/, "value"],
  [/statement too long/, "long"],
  [/string or blob too big/, "large"],
  [/database is locked/, BUSY],
  [/constraint failed|no such (table|column)/, "refused"],
];

/** Hyperdrive gives all its errors one code, and so does PgBouncer. These are the ones that come before a statement. */
const POOLER_CODES = ["58000", "08P01"];
const NO_CONNECTION =
  /acquire a connection|open slot|connection attempt failed|query_wait_timeout|no more connections|login has been failing|cannot connect to server/i;

/** What stands between the app and the database: sockets, clients and D1. It is matched against code and message. */
const TRANSPORT: [RegExp, Cause][] = [
  [/D1 DB is overloaded|timeout exceeded when trying to connect|due to connection timeout/, BUSY],
  [/CONNECT(ION)?_TIMEOUT|connect ETIMEDOUT|is not queryable|pool after calling end|CONNECTION_ENDED/, BUSY],
  [/Cannot resolve D1 DB|while starting up D1|Replica disconnected/, UNREACHED],
  [/ECONNREFUSED|CONNECTION_REFUSED|ENOTFOUND|EAI_AGAIN|connect E(HOST|NET)UNREACH/, UNREACHED],
  [/proxy request failed|cannot connect to the specified address|connection attempt failed/i, UNREACHED],
  [/D1.*exceeded|Query read timeout/, EXHAUSTED],
  [/ECONNRESET|EPIPE|ETIMEDOUT|CONNECTION_(CLOSED|DESTROYED)|Connection terminated|ERR_POSTGRES_\w+_TIMEOUT/, LOST],
  [/Network connection lost|D1.*(reset|client disconnected|internal error)/i, LOST],
];

/** An outage that ended a transaction before its commit was sent, so that nothing was written. */
export class Uncommitted extends Error {}

export function beforeCommit(error: unknown): unknown {
  return outageOf(error)?.mayHaveRun ? new Uncommitted(`${error}`, { cause: error }) : error;
}

export function causeOf(error: unknown): Cause {
  if (error instanceof Uncommitted) return { isBrief: !!outageOf(error.cause)?.isBrief, mayHaveRun: false };
  const { code, cause, routine } = (error ?? {}) as { code?: unknown; cause?: unknown; routine?: unknown };
  // A code comes first: a message may quote what a user has sent.
  const state = sqlStateOf(error);
  if (state === "42501" && (routine === "ExecWithCheckOptions" || /row-level security/.test(`${error}`)))
    return "barred";
  if (POOLER_CODES.includes(state) && NO_CONNECTION.test(`${error}`)) return BUSY;
  if (state) return POSTGRES[state] ?? POSTGRES[state.slice(0, 2)] ?? "refused";
  // Drizzle and `fetch` wrap the error that they met.
  if (sqlStateOf(cause)) return causeOf(cause);
  const text = `${code} ${error} ${(cause as { code?: unknown } | undefined)?.code} ${cause}`;
  const byWords = (table: [RegExp, Cause][]) => table.find(([words]) => words.test(text))?.[1];
  return byWords(SQLITE_WORDS) ?? SQLITE[resultCodeOf(error, text)] ?? byWords(TRANSPORT) ?? "unknown";
}

export function outageOf(error: unknown): Outage | undefined {
  const cause = causeOf(error);
  return typeof cause === "object" ? cause : undefined;
}

/** The database read the statement and refused it, so nothing was written. */
export function isRejection(error: unknown): boolean {
  const cause = causeOf(error);
  return typeof cause === "string" && cause !== "unknown";
}

export function isMissingTable(error: unknown): boolean {
  return /no such table/.test(`${error}`) || sqlStateOf(error) === "42P01";
}

/** The SQLSTATE of a Postgres error, which Bun keeps in `errno`, or else an empty text. */
export function sqlStateOf(error: unknown): string {
  const { code, errno } = (error ?? {}) as { code?: unknown; errno?: unknown };
  const isState = (each: unknown): each is string =>
    typeof each === "string" && /^(\d[\dA-Z]|F0|HV|P0|XX)[\dA-Z]{3}$/.test(each);
  return [code, errno].find(isState) ?? "";
}

/** `node:sqlite` gives the number, whose low byte is the primary code. The others give the name. */
function resultCodeOf(error: unknown, text: string): string {
  const { errcode } = (error ?? {}) as { errcode?: unknown };
  const name = typeof errcode === "number" ? Object.keys(SQLITE)[(errcode & 0xff) - 1] : undefined;
  return name ?? /\bSQLITE_([A-Z]+)/.exec(text)?.[1] ?? "";
}
