import type { Driver } from "../../storage/sql.ts";
import { runSql } from "../../storage/sql.ts";
import { causeOf, sqlStateOf } from "../../storage/sql-causes.ts";
import { placeOf } from "./sql-errors.ts";

const NAME = /"[^"]+"|`[^`]+`|\[[^\]]+\]|\w+/;

/** The names that the constraint behind a database's error may go by. */
export async function constraintNames(error: unknown, driver: Driver): Promise<string[]> {
  if (sqlStateOf(error)) {
    const { constraint, constraint_name } = error as Record<string, string | undefined>;
    return [constraint ?? constraint_name ?? []].flat();
  }
  // D1 and libSQL put their own words around SQLite's. What is left of a trigger's RAISE is its text.
  const words = `${(error as Error | undefined)?.message}`.replace(
    /^((D1|SQLITE)_[A-Z_]+: )+|: SQLITE_[A-Z]+.*$/gs,
    "",
  );
  const named = /^CHECK constraint failed: (.*)|^UNIQUE constraint failed: index '(.*)'/s.exec(words);
  if (named || causeOf(error) !== "duplicate") return [named?.[1] ?? named?.[2] ?? words];
  return uniqueNames(error, driver);
}

/** SQLite tells the columns of a unique constraint, and keeps its name only in the text that declared it. */
async function uniqueNames(error: unknown, driver: Driver): Promise<string[]> {
  const { table = "", columns } = placeOf(error);
  const rows = await runSql(driver, { sql: "SELECT sql FROM sqlite_master WHERE tbl_name = ?", values: [table] });
  const bare = (text = "") => NAME.exec(text)?.[0].replace(/^["`[](.*).$/s, "$1") ?? "";
  const declarations = rows.map(({ sql }) => sql).join(";");
  const asRule = `CONSTRAINT\\s+(${NAME.source})\\s+(?:UNIQUE|PRIMARY\\s+KEY)`;
  const asIndex = `UNIQUE\\s+INDEX\\s+(?:IF\\s+NOT\\s+EXISTS\\s+)?(${NAME.source})\\s+ON\\s+(?:${NAME.source})`;
  const declared = [asRule, asIndex]
    .flatMap((pattern) => [...declarations.matchAll(new RegExp(`${pattern}\\s*\\(([^)]*)\\)`, "gi"))])
    .filter(([, , list = ""]) => list.split(",").map(bare).join().toLowerCase() === columns.join().toLowerCase())
    .map(([, name]) => bare(name));
  // One that has no name goes by that which Postgres would give it.
  return [...declared, [table, ...columns, "key"].join("_")];
}
