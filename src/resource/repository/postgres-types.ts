// How Postgres spells names and types.

import type { TableColumn } from "./column-types/rules.ts";

/** The short name of each type that has several. */
const NAMES: Record<string, string> = {
  char: "character",
  "character varying": "varchar",
  "timestamp without time zone": "timestamp",
  "timestamp with time zone": "timestamptz",
  "time without time zone": "time",
  "time with time zone": "timetz",
  smallserial: "smallint",
  serial: "integer",
  bigserial: "bigint",
};

/** Reads a type as Drizzle or Postgres writes it, such as `numeric(12, 2)` or `timestamp(0) with time zone`. */
export function readPostgresType(spelt: string): Pick<TableColumn, "sqlType" | "places" | "digits"> {
  const [, size, scale = "0"] = /\((\d+)(?:, ?(-?\d+))?\)/.exec(spelt) ?? [];
  const name = spelt.replace(/ ?\(.*\)|\[\d*\]/g, "").replace(/^interval .*/, "interval");
  const sqlType = Object.hasOwn(NAMES, name) ? (NAMES[name] as string) : name;
  const isNumeric = sqlType === "numeric" && size !== undefined;
  const timePlaces = sqlType.startsWith("timestamp") && size !== undefined ? Number(size) : undefined;
  return {
    sqlType,
    places: isNumeric ? Math.max(Number(scale), 0) : timePlaces,
    digits: isNumeric ? Number(size) : undefined,
  };
}

export function quote(name: string): string {
  return `"${name}"`;
}

export function qualified({ name, schema }: { name: string; schema?: string }): string {
  return schema ? `${quote(schema)}.${quote(name)}` : quote(name);
}
