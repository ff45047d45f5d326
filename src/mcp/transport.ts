// JSON-RPC over Streamable HTTP, with no session and no stream.

import type { Context } from "../core/contracts/context.ts";
import { HttpError } from "../core/contracts/errors.ts";
import { isData } from "../values/plain-data.ts";
import { failureOf, INVALID_REQUEST, type Reply, replyTo, type Server, WITH_BATCHES } from "./protocol.ts";

const PARSE_ERROR = -32700;
/** The first of the codes that JSON-RPC leaves to a server. */
const REFUSED = -32000;
/** Each result is held in memory until the last is there. */
const LARGEST_BATCH = 10;

/** Answers what is in a request's body. */
export async function answer(ctx: Context, server: Server): Promise<Response> {
  const { status, body } = await replyToBody(ctx, server);
  return body ? Response.json(body, { status }) : new Response(null, { status });
}

async function replyToBody(ctx: Context, server: Server): Promise<Reply> {
  const refused = async (status: number, code: number, message: string) => {
    await server.admit();
    return failureOf(undefined, status, code, message);
  };
  let sent: unknown;
  try {
    sent = await ctx.data();
  } catch (error) {
    // Reading a body throws nothing but an `HttpError`.
    const { status, message } = error as HttpError;
    return refused(status, PARSE_ERROR, message);
  }

  const { headers } = ctx.request;
  // The header is younger than the revision that has batches.
  const takesBatches = (headers.get("mcp-protocol-version") ?? WITH_BATCHES) === WITH_BATCHES;
  if (!Array.isArray(sent) || !takesBatches) return replyTo(sent, headers, server);
  if (!sent.length || sent.length > LARGEST_BATCH || sent.some((message) => message?.method === "initialize")) {
    return refused(400, INVALID_REQUEST, `Send a batch of 1 to ${LARGEST_BATCH} messages, and initialize by itself.`);
  }
  return replyToBatch(sent, headers, server);
}

async function replyToBatch(messages: unknown[], headers: Headers, server: Server): Promise<Reply> {
  const replies: Reply[] = [];
  for (const message of messages) {
    try {
      replies.push(await replyTo(message, headers, server));
    } catch (error) {
      // Once a tool has run, its result must not be lost to the refusal of another message.
      if (!(error instanceof HttpError) || !replies.some(({ isOfTool }) => isOfTool)) throw error;
      const id = isData(message) ? message.id : undefined;
      if (id !== undefined) replies.push(failureOf(id, error.status, REFUSED, error.message, error.problem));
    }
  }
  const bodies = replies.flatMap(({ body }) => body ?? []);
  return bodies.length ? { status: 200, body: bodies } : { status: Math.max(...replies.map(({ status }) => status)) };
}
