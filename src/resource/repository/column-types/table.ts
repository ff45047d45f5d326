import type { ColumnType } from "../../../schema/columns.ts";
import { BOOLEAN } from "./boolean.ts";
import { DECIMAL } from "./decimal.ts";
import { BIGINT, INTEGER } from "./integers.ts";
import { JSON_VALUE } from "./json.ts";
import { REAL } from "./real.ts";
import type { TypeRules } from "./rules.ts";
import { TEXT, UUID } from "./text.ts";
import { DATE, TIME } from "./times.ts";

/** All that is known of each type of column. A new type is a name in `ColumnType`, and an entry here. */
export const COLUMN_TYPES: Record<ColumnType, TypeRules> = {
  text: TEXT,
  integer: INTEGER,
  bigint: BIGINT,
  real: REAL,
  decimal: DECIMAL,
  boolean: BOOLEAN,
  json: JSON_VALUE,
  time: TIME,
  date: DATE,
  uuid: UUID,
};
