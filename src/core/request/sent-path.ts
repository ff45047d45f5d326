import { placeOf } from "../../http/url.ts";
import { refuse } from "../contracts/errors.ts";
import { decodeComponent } from "./decode.ts";

/** A request's path, decoded, and where its segments end. Cutting them all out would cost as much as routing. */
export interface SentPath {
  text: string;
  ends: number[];
}

/** `readPath` for the path of a request, which must be resolved. */
export function readSentPath(text: string): SentPath {
  // This one test clears most paths.
  if (!/[%.\\\t]/.test(text)) return divided(text);
  // workerd and Deno pass these on as they came, and a URL made from them later would name another route.
  if (/[\\\t]|\/(\.|%2e){1,2}(\/|$)/i.test(text)) refuse(400, "invalid_url", 'Send a path without ".", ".." or "\\".');
  return readPath(text);
}

export function readPath(text: string): SentPath {
  return text.includes("%") ? decoded(divided(text)) : divided(text);
}

function divided(text: string): SentPath {
  const ends: number[] = [];
  for (let end = 0; end < text.length; ) {
    end = placeOf(text, "/", end + 1);
    ends.push(end);
  }
  return { text, ends };
}

/** Each segment is decoded by itself, so that `a%2Fb` stays one. */
function decoded(sent: SentPath): SentPath {
  const path: SentPath = { text: "", ends: [] };
  for (const at of sent.ends.keys()) {
    path.text += `/${decodeComponent(segmentAt(sent, at) as string)}`;
    path.ends.push(path.text.length);
  }
  return path;
}

export function segmentAt(path: SentPath, at: number): string | undefined {
  return at < path.ends.length ? path.text.slice(startOf(path, at), path.ends[at]) : undefined;
}

/** `segmentAt` for a segment that is probably one of `known`, which then need not be cut out. */
export function likelySegmentAt(path: SentPath, at: number, known: readonly string[]): string | undefined {
  if (at >= path.ends.length) return undefined;
  const start = startOf(path, at);
  const end = path.ends[at] as number;
  for (const text of known) if (isAt(path, text, start, end)) return text;
  return path.text.slice(start, end);
}

export function isAt(path: SentPath, text: string, start: number, end: number): boolean {
  return text.length === end - start && path.text.startsWith(text, start);
}

/** The segments from this one on, with their slashes. */
export function restFrom(path: SentPath, at: number): string {
  return at < path.ends.length ? path.text.slice(startOf(path, at)) : "";
}

export function startOf({ ends }: SentPath, at: number): number {
  return at ? (ends[at - 1] as number) + 1 : 1;
}
