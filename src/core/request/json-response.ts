// The two responses that nearly every request ends in, each made in the way that is quickest on the runtime.

import { toJson } from "../../values/json.ts";
import { memoize } from "../../values/memoize.ts";
import { addCacheHeaders, isPrivate } from "./cache-headers.ts";
import type { Exchange } from "./exchange.ts";

export const PROBLEM_TYPE = "application/problem+json";

/** Empty responses by their status, for others to take their status and headers from. */
type ByStatus = Map<number, Response>;

/** Those for one value of `Vary`. */
export type Templates = (vary: string) => Record<"data" | "problem", Record<"open" | "private", ByStatus>>;

/** Bun makes a response fastest as a copy of another. Other runtimes copy headers slowly. */
export function createTemplates(): Templates | undefined {
  if (!("Bun" in globalThis)) return undefined;
  return memoize(() => ({
    data: { open: new Map(), private: new Map() },
    problem: { open: new Map(), private: new Map() },
  }));
}

export function dataResponse(ctx: Exchange, data: object, status: number): Response {
  const { templates } = ctx.app;
  if (templates) return fromTemplate(ctx, templates, toJson(data), "application/json", status);
  try {
    return withCacheHeaders(ctx, status === 200 ? Response.json(data) : Response.json(data, { status }));
  } catch {
    // It throws on a `bigint`.
    return fromText(ctx, toJson(data), "application/json", status);
  }
}

export function problemResponse(ctx: Exchange, text: string, status: number): Response {
  const { templates } = ctx.app;
  return templates
    ? fromTemplate(ctx, templates, text, PROBLEM_TYPE, status)
    : fromText(ctx, text, PROBLEM_TYPE, status);
}

function fromTemplate(ctx: Exchange, templates: Templates, text: string, type: string, status: number): Response {
  const isLast = !ctx.hasMiddleware;
  const vary = isLast ? ctx.policies.vary : "";
  const forOne = isLast && isPrivate(ctx);
  const ofType = type === PROBLEM_TYPE ? templates(vary).problem : templates(vary).data;
  const byStatus = forOne ? ofType.private : ofType.open;
  let template = byStatus.get(status);
  if (!template) {
    template = new Response(null, { status, headers: { "content-type": type } });
    addCacheHeaders(template.headers, vary, forOne);
    byStatus.set(template.status, template);
  }
  const response = new Response(text, template);
  if (isLast) ctx.readyForCaches = response;
  return response;
}

function fromText(ctx: Exchange, text: string, type: string, status: number): Response {
  const response = new Response(text, { status });
  response.headers.set("content-type", type);
  return withCacheHeaders(ctx, response);
}

/** Middleware is given a response without them, since it may set its own. */
function withCacheHeaders(ctx: Exchange, response: Response): Response {
  if (ctx.hasMiddleware) return response;
  const { vary } = ctx.policies;
  if (vary || isPrivate(ctx)) addCacheHeaders(response.headers, vary, isPrivate(ctx));
  ctx.readyForCaches = response;
  return response;
}
