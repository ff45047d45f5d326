// Runs the repository contract on the SQLite that is built into Bun or Node, and prints the cases that passed.
import { sqlRepository } from "../../src/resource/index.ts";
import { contract, type Pet, petColumns, petTable } from "./contract.ts";
import { exactness } from "./exactness.ts";

const sqlite = await import(process.versions.bun ? "bun:sqlite" : "node:sqlite");
for (const [name, run] of Object.entries(contract)) {
  const database = new (sqlite.Database ?? sqlite.DatabaseSync)(":memory:");
  database.exec(petTable);
  await run(sqlRepository<Pet>({ database, table: "pets", columns: petColumns }));
  console.log(name);
}
for (const [name, run] of Object.entries(exactness)) {
  const database = new (sqlite.Database ?? sqlite.DatabaseSync)(":memory:");
  await run({ database, run: async (sql) => database.prepare(sql).all() });
  console.log(name);
}
