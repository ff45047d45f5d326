import { placeOf } from "../../http/url.ts";
import { decodeComponent } from "./decode.ts";

/** A request's path, decoded, and where its segments end. Cutting them all out would cost as much as routing. */
export interface SentPath {
  text: string;
  ends: number[];
}

export function readPath(text: string): SentPath {
  const ends: number[] = [];
  for (let end = 0; end < text.length; ) {
    end = placeOf(text, "/", end + 1);
    ends.push(end);
  }
  return text.includes("%") ? decoded({ text, ends }) : { text, ends };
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

/** The segments from this one on, with their slashes. */
export function restFrom(path: SentPath, at: number): string {
  return at < path.ends.length ? path.text.slice(startOf(path, at)) : "";
}

export function startOf({ ends }: SentPath, at: number): number {
  return at ? (ends[at - 1] as number) + 1 : 1;
}
