import { statusTitle } from "../../http/status.ts";

/** One failing field. `pointer` is a JSON Pointer (RFC 6901) into the body, the query or the path parameters. */
export interface FieldError {
  pointer: string;
  code?: string;
  detail: string;
  /** In a spreadsheet: the file's line, counted from 1, and the column's heading. */
  line?: number;
  column?: string;
}

/** The body of an error response (RFC 9457). */
export interface Problem {
  title: string;
  status: number;
  code: string;
  detail: string;
  errors?: FieldError[];
  requestId?: string;
  [extension: string]: unknown;
}

export interface HttpErrorOptions {
  /** A stable name for programs to match on. Default: the status's title in snake case, as in `not_found`. */
  code?: string;
  /** What was wrong and what to do, for a person. */
  detail?: string;
  title?: string;
  errors?: FieldError[];
  /** More members for the problem, such as `type` or `balance`. */
  extensions?: Record<string, unknown>;
  headers?: HeadersInit;
}

/**
 * Throw it anywhere in a request to answer with a problem.
 *
 * @example
 * throw new HttpError(404, { code: "book_not_found", detail: "No such book." });
 */
export class HttpError extends Error {
  declare readonly status: number;
  declare readonly problem: Problem;
  declare readonly headers: HeadersInit | undefined;

  constructor(status: number, options: HttpErrorOptions = {}) {
    super(options.detail ?? "");
    fill(this, status, options, options.code, options.detail);
  }
}

/** Ends the request with one of Restline's own refusals. */
export function refuse(status: number, code: string, detail: string, more?: HttpErrorOptions): never {
  throw refusal(status, code, detail, more);
}

/** One of Restline's own refusals. It has no stack trace, which would say nothing and cost more than a whole request. */
export function refusal(status: number, code: string, detail: string, more?: HttpErrorOptions): HttpError {
  return fill(Object.create(HttpError.prototype), status, more, code, detail);
}

/** Reports a mistake in the app's own code or settings. */
export function misuse(message: string): never {
  throw new Error(message);
}

/** Tells of a set-up that works, and is probably a mistake. */
export function warn(message: string): void {
  console.warn(`Restline: ${message}`);
}

function fill(
  error: { -readonly [Key in keyof HttpError]: HttpError[Key] },
  status: number,
  options: HttpErrorOptions | undefined,
  code = statusTitle(status).toLowerCase().replaceAll(" ", "_"),
  givenDetail?: string,
): HttpError {
  const title = options?.title ?? statusTitle(status);
  const detail = givenDetail ?? `${title}.`;
  const problem: Problem = { title, status, code, detail };
  error.name = "HttpError";
  error.message = detail;
  error.status = status;
  error.headers = options?.headers;
  error.problem = options?.extensions ? { ...options.extensions, ...problem } : problem;
  if (options?.errors) error.problem.errors = options.errors;
  return error;
}
