// A statement that finds something amiss fails, and with it its transaction. Its error then holds one of these words.

import { refuse } from "../../core/contracts/errors.ts";

/** The rows are not those that were expected. */
export const UNEXPECTED = "restline_unexpected_rows";

/** An insert has written fewer rows than it was given. */
export const NOT_KEPT = "restline_row_not_kept";

/** An update or a delete has left out a row that it found. */
export const SKIPPED = "restline_row_skipped";

/** The step at that place had to find a row, and found none. */
export function unmetWord(at: number): string {
  return `restline_unmet_${at}`;
}

export function unmetStepIn(error: unknown): number {
  return Number(/restline_unmet_(\d+)/.exec(`${error}`)?.[1] ?? -1);
}

export function refuseNotKept(): never {
  refuse(422, "constraint_failed", "A trigger or rule of the database kept the item out of its table.");
}
