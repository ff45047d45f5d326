import type { Problem } from "../core/contracts/errors.ts";

/**
 * What a client throws for any answer but a success.
 *
 * @example
 * if (error instanceof ProblemError && error.problem.code === "invalid_body") show(error.problem.errors);
 */
export class ProblemError extends Error {
  declare readonly status: number;
  /** Made up from the status, with the code `http_error`, where a proxy or an `errorEnvelope` sent something else. */
  declare readonly problem: Problem;
  declare readonly headers: Headers;
  /** The body as it came: parsed if it is JSON, and otherwise text. */
  declare readonly body: unknown;

  constructor({ status, statusText, headers }: Response, body: unknown) {
    const sent = headers.get("content-type")?.includes("problem+json") && typeof body === "object" ? body : {};
    const detail = `The server answered ${status}.`;
    const problem = { title: statusText || "Error", status, code: "http_error", detail, ...sent };
    super(problem.detail);
    Object.assign(this, { name: "ProblemError", status, problem, headers, body });
  }
}
