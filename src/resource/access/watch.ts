import { copyData, isData } from "../../values/plain-data.ts";
import type { AnyRow } from "../repository/repository.ts";

/** A copy of a row to hand to the app's code, which notes the fields that are read of it. */
export function watched(row: AnyRow, read: Set<string>): AnyRow {
  if (!isData(row)) {
    // The methods of a class may read any field.
    for (const field of Object.keys(row)) read.add(field);
    return row;
  }
  const values = copyData(row);
  const copy: AnyRow = {};
  // Accessors, since `structuredClone` refuses a proxy.
  for (const field of Object.keys(row)) {
    Object.defineProperty(copy, field, {
      enumerable: true,
      configurable: true,
      get() {
        read.add(field);
        return values[field];
      },
      set(value) {
        values[field] = value;
      },
    });
  }
  return copy;
}
