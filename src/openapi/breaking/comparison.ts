import { isData } from "../../values/plain-data.ts";
import { referenced } from "../../values/pointer.ts";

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

export type Direction = "request" | "response";

const MOST_HOPS = 64;

export function partOf(value: unknown): Part {
  return isData(value) ? value : {};
}

export function change(pointer: string, code: string, detail: string): BreakingChange[] {
  return [{ pointer, code, detail }];
}

/** The receiver may get `what`, and does not expect it. */
export function unexpected(direction: Direction, pointer: string, code: string, what: string): BreakingChange[] {
  const detail = direction === "request" ? `A request may no longer have ${what}.` : `A response may now have ${what}.`;
  return change(pointer, code, detail);
}

/** The part behind a reference. One that cannot be followed keeps its `$ref`. */
export function followed(value: unknown, document: Part): Part {
  let part = partOf(value);
  for (let hops = 0; typeof part.$ref === "string" && hops < MOST_HOPS; hops++) {
    const next = referenced(part.$ref, document);
    if (!isData(next)) break;
    part = next;
  }
  return part;
}

export function cached<Key, Value>(cache: Map<Key, Value>, key: Key, make: () => Value): Value {
  if (!cache.has(key)) cache.set(key, make());
  return cache.get(key) as Value;
}

export function cachedPair<One, Other, Value>(
  cache: Map<One, Map<Other, Value>>,
  one: One,
  other: Other,
  make: () => Value,
): Value {
  return cached(
    cached(cache, one, () => new Map<Other, Value>()),
    other,
    make,
  );
}
