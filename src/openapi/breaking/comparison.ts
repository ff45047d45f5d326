import { toJson } from "../../values/json.ts";
import { isData } from "../../values/plain-data.ts";

/** One way in which a client of the earlier document may fail. */
export interface BreakingChange {
  /** A JSON Pointer into the operation, as if its references were written out. */
  pointer: string;
  code: string;
  detail: string;
}

/** The parts of a document are read without trust in their shape. */
export type Part = Record<string, unknown>;

/** A value in the earlier document, and its counterpart in the later. */
export interface Pair<Value = Part> {
  before: Value;
  after: Value;
}

const MOST_HOPS = 64;

export function partOf(value: unknown): Part {
  return isData(value) ? value : {};
}

export function change(pointer: string, code: string, detail: string): BreakingChange[] {
  return [{ pointer, code, detail }];
}

export function target(ref: string, document: Part): unknown {
  const keys = ref
    .split("/")
    .slice(1)
    .map((step) => decodeURIComponent(step).replaceAll("~1", "/").replaceAll("~0", "~"));
  return ref.startsWith("#/") ? keys.reduce<unknown>((at, key) => Object(at)[key], document) : undefined;
}

/** The part behind a reference. One that cannot be followed keeps its `$ref`. */
export function followed(value: unknown, document: Part): Part {
  let part = partOf(value);
  for (let hops = 0; typeof part.$ref === "string" && hops < MOST_HOPS; hops++) {
    const next = target(part.$ref, document);
    if (!isData(next)) break;
    part = next;
  }
  return part;
}

/** Equal for two values when they, and all that they refer to, are equal. */
export function withReferences(value: unknown, document: Part): string {
  const texts = new Set([toJson(value ?? null)]);
  for (const text of texts) {
    for (const [, ref = ""] of text.matchAll(/"\$ref":"([^"]*)"/g)) texts.add(toJson(target(ref, document) ?? null));
  }
  return [...texts].join();
}
