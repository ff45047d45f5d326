import type { FieldError, Problem } from "../../core/contracts/errors.ts";
import { pointerTo } from "../../values/pointer.ts";
import type { Source } from "./items.ts";

/** Where in a file the items came from. */
export interface Places {
  lines: readonly number[];
  sources: readonly Source[];
  isSingle: boolean;
}

/** The problem with the file's line and column in each error that points into an item. */
export function withPlaces(problem: Problem, places: Places): Problem {
  const [first, ...others] = problem.errors ?? [];
  if (!first || (problem.status !== 403 && problem.status !== 409 && problem.status !== 422)) return problem;
  const placed = placeOf(first, places);
  const more = others.length ? ` (and ${others.length} more)` : "";
  return {
    ...problem,
    detail: placed === first ? problem.detail : placed.detail + more,
    errors: [placed, ...others.map((error) => placeOf(error, places))],
  };
}

function placeOf(error: FieldError, { lines, sources, isSingle }: Places): FieldError {
  const [, index, within = ""] = /^\/(\d+)(\/.*)?$/s.exec((isSingle ? "/0" : "") + error.pointer) ?? [];
  const line = lines[Number(index)];
  if (line === undefined || error.line) return error;
  const source = sources.find(({ field }) => `${within}/`.startsWith(`${field.path.map(pointerTo).join("")}/`));
  // A required field may have no column at all.
  const column = source?.heading ?? (within.slice(1).replaceAll("/", ".") || undefined);
  const place = column ? `Line ${line}, column "${column}"` : `Line ${line}`;
  return { ...error, detail: `${place}: ${error.detail}`, line, column };
}
