import type { Context } from "../core/contracts/context.ts";
import type { FieldError } from "../core/contracts/errors.ts";
import { toJson } from "../values/json.ts";
import { type Data, isData } from "../values/plain-data.ts";
import { argumentAt } from "./names.ts";
import type { Tool } from "./tools.ts";

/** A result is held in memory several times over, and no model reads as much. */
const MOST_BYTES = 2_097_152;

/** A route's response as the result of a tool. */
export async function resultOf(response: Response, inner: Context, tool: Tool): Promise<object> {
  const { status, headers } = response;
  const [mimeType = ""] = (headers.get("content-type") ?? "").split(";");
  const bytes = await bytesOf(response, mimeType);
  if (!bytes) return failure({ status, detail: "The route ran, but its result is a stream or too large." });
  const text = new TextDecoder().decode(bytes);
  const data = mimeType.endsWith("json") ? parsed(text) : undefined;

  // An envelope may send an error as a 200.
  if (status >= 400 || (inner.error && inner.policies.errorEnvelope)) {
    const problem = isData(data) ? inArgumentTerms(data, tool) : { detail: text };
    return failure({ status, ...problem, retryAfterSeconds: Number(headers.get("retry-after")) || undefined });
  }

  const structured = data === undefined || (isData(data) && !tool.isWrapped) ? data : { result: data };
  const isText = !text || /^text|(json|xml)$/.test(mimeType);
  // The text stays as it came, since parsing rounds a number beyond 2^53.
  const content = isText
    ? textOf(structured === data ? text || `Status ${status}.` : `{"result":${text}}`)
    : fileOf(bytes, mimeType, inner.url.href);
  const notes = [...headers].filter(([name]) => /^(etag|link|location|sunset)$/.test(name));
  return {
    content: [content, ...notes.map((note) => textOf(note.join(": ")))],
    structuredContent: structured ?? (tool.outputSchema && {}),
  };
}

/** A problem is sent as text alone, since a client may hold any structured result to the schema of a success. */
export function failure(problem: object): object {
  return { isError: true, content: [textOf(toJson(problem))] };
}

function inArgumentTerms(problem: Data, { places, inputSchema }: Tool): Data {
  const part = /^invalid_(params|query|headers)$/.exec(`${problem.code}`)?.[1] ?? "body";
  const named = (error: FieldError) => {
    if (typeof error?.pointer !== "string") return error;
    const { pointer, ...rest } = error;
    const keys = pointer.split("/").slice(1);
    const [name, place] = [...places].find(([, at]) => at.part === part && (at.field ?? keys[0]) === keys[0]) ?? [];
    return name ? { argument: argumentAt([name, ...keys.slice(place?.field ? 1 : 0)], inputSchema), ...rest } : error;
  };
  return Array.isArray(problem.errors) ? { ...problem, errors: problem.errors.map(named) } : problem;
}

/** The whole body, or `undefined` for one that is not meant to end or is too large. */
async function bytesOf({ body }: Response, mimeType: string): Promise<Uint8Array | undefined> {
  const reader = body?.getReader();
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  for (let size = 0; size <= MOST_BYTES && mimeType !== "text/event-stream"; ) {
    const chunk = (await reader?.read())?.value;
    if (!chunk) return new Uint8Array(await new Blob(chunks).arrayBuffer());
    chunks.push(chunk);
    size += chunk.length;
  }
  await reader?.cancel();
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function textOf(text: string): object {
  return { type: "text", text };
}

function fileOf(bytes: Uint8Array, mimeType: string, uri: string): object {
  const data = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  const type = /^(image|audio)\//.exec(mimeType)?.[1];
  return type ? { type, mimeType, data } : { type: "resource", resource: { uri, mimeType, blob: data } };
}
