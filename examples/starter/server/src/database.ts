import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { dirname } from "node:path";
import { DatabaseSync } from "node:sqlite";

const MIGRATIONS = "migrations";

/** Opens a SQLite file, or `:memory:`, with every migration applied. */
export function openDatabase(file: string): DatabaseSync {
  mkdirSync(dirname(file), { recursive: true });
  const database = new DatabaseSync(file);
  database.exec("CREATE TABLE IF NOT EXISTS migrations (name TEXT PRIMARY KEY)");
  const names = readdirSync(MIGRATIONS).filter((name) => name.endsWith(".sql"));
  for (const name of names.sort()) applyOnce(database, name);
  return database;
}

/** A migration is applied whole or not at all. */
function applyOnce(database: DatabaseSync, name: string): void {
  if (database.prepare("SELECT 1 FROM migrations WHERE name = ?").get(name)) return;
  database.exec("BEGIN");
  try {
    database.exec(readFileSync(`${MIGRATIONS}/${name}`, "utf8"));
    database.prepare("INSERT INTO migrations (name) VALUES (?)").run(name);
    database.exec("COMMIT");
  } catch (cause) {
    database.close();
    throw new Error(`The migration ${name} failed, and none of it was applied.`, { cause });
  }
}
