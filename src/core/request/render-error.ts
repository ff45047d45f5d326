import { addHeaders } from "../../http/headers.ts";
import { toJson } from "../../values/json.ts";
import type { Context } from "../contracts/context.ts";
import { HttpError, type Problem } from "../contracts/errors.ts";
import { attempt, type MaybePromise } from "../contracts/maybe-promise.ts";
import type { Renderer } from "../contracts/policies.ts";
import { Reply } from "../contracts/reply.ts";
import { type Exchange, exchangeOf } from "./exchange.ts";
import { challengeOf } from "./guards.ts";
import { PROBLEM_TYPE, problemResponse } from "./json-response.ts";
import { render, rendererFor } from "./respond.ts";

/** Turns what was thrown into a response. It does not throw, even when an envelope or a renderer does. */
export function renderError(ctx: Exchange, thrown: unknown): MaybePromise<Response> {
  const { errorEnvelope, renderers } = ctx.policies;
  const mayBeShown = ctx.renderer ? ctx.renderer.errors : renderers.some(showsErrors);
  const isReshaped = mayBeShown || errorEnvelope || ctx.app.options.problemType || ctx.usedParser?.explain;
  if (!isReshaped) return renderBareError(ctx, thrown);
  const error = noteError(ctx, thrown);
  return attempt(
    () => renderReshaped(ctx, error),
    (failure) => renderBareError(ctx, failure),
  );
}

/** The same with none of the app's code: the problem as it is. */
export function renderBareError(ctx: Exchange, thrown: unknown): Response {
  const error = noteError(ctx, thrown);
  try {
    const text = textOf(error.problem, ctx);
    const response = problemResponse(ctx, text, error.status);
    const own = headersOf(error, ctx);
    if (own) addHeaders(response.headers, own);
    if (ctx.method === "HEAD") response.headers.set("content-length", `${new Blob([text]).size}`);
    return response;
  } catch (failure) {
    // The error has a status, a header or a member that no response can carry.
    ctx.report(failure);
    return renderBareError(ctx, new HttpError(500));
  }
}

/** A problem as this request sends it. */
export function problemOf(ctx: Context, problem: Problem): Problem {
  const type = exchangeOf(ctx).app.options.problemType?.(problem.code);
  return { ...(type && { type }), ...problem, requestId: ctx.requestId };
}

/** An error's problem, with what the parser can add about its place in the body, such as a file's line. */
export function explainedProblem(ctx: Context, { problem }: HttpError): Problem {
  return exchangeOf(ctx).usedParser?.explain?.(problem, ctx) || problem;
}

function renderReshaped(ctx: Exchange, error: HttpError): MaybePromise<Response> {
  const { errorEnvelope } = ctx.policies;
  const headers = headersOf(error, ctx);
  const problem = problemOf(ctx, explainedProblem(ctx, error));
  const chosen = ctx.renderer ?? rendererFor(ctx);
  const asJson = { mediaType: errorEnvelope ? "application/json" : PROBLEM_TYPE, render: toJson };
  const renderer = chosen?.errors ? chosen : asJson;
  const shown = errorEnvelope ? errorEnvelope(problem, ctx) : problem;
  if (!(shown instanceof Reply)) return render(ctx, renderer, shown, error.status, headers);
  const both = addHeaders(new Headers(headers), shown.options.headers);
  return render(ctx, renderer, shown.data, shown.options.status ?? error.status, both);
}

function textOf(problem: Problem, { app, requestId }: Exchange): string {
  const isPlain = !requestId && Object.keys(problem).length === 4;
  if (!isPlain) return toJson({ ...problem, requestId });
  const last = app.lastProblem;
  if (last && isSamePlain(last.problem, problem)) return last.text;
  app.lastProblem = { problem: { ...problem }, text: toJson(problem) };
  return app.lastProblem.text;
}

function isSamePlain(one: Problem, other: Problem): boolean {
  return (
    one.detail === other.detail && one.code === other.code && one.status === other.status && one.title === other.title
  );
}

/** Reports what was not expected, and gives the error to answer with. */
function noteError(ctx: Exchange, thrown: unknown): HttpError {
  // A 503 for a database's failure has that failure as its cause.
  if (!(thrown instanceof HttpError) || thrown.cause) ctx.report(thrown);
  const error = ctx.bodyError ?? thrown;
  ctx.error = error;
  return error instanceof HttpError ? error : new HttpError(500);
}

/** A 401 gets the authenticators' challenges, unless it has its own. */
function headersOf({ status, headers }: HttpError, ctx: Exchange): HeadersInit | undefined {
  const challenge = status === 401 && !(headers && "www-authenticate" in headers) && challengeOf(ctx);
  return challenge ? addHeaders(new Headers({ "www-authenticate": challenge }), headers) : headers;
}

function showsErrors({ errors }: Renderer): boolean {
  return !!errors;
}
