// npm run fuzz -- --seconds 60 --seed 1 --only Accept
import { parseArgs } from "node:util";
import fc from "fast-check";
import { rowsProperty } from "../model/guards/property.ts";
import { relationsProperty } from "../model/relations/property.ts";
import { createProperties } from "./properties.ts";

const { values } = parseArgs({
  options: {
    seconds: { type: "string", default: "20" },
    seed: { type: "string" },
    only: { type: "string", default: "" },
  },
});
const seed = Number(values.seed ?? Date.now());
console.log(`Seed ${seed}, ${values.seconds} s for each.`);

const properties = { ...(await createProperties()), rows: rowsProperty(), relations: relationsProperty() };
for (const [name, property] of Object.entries(properties)) {
  if (!name.includes(values.only)) continue;
  const result = await fc.check(property, {
    seed,
    numRuns: Number.MAX_SAFE_INTEGER,
    interruptAfterTimeLimit: Number(values.seconds) * 1000,
  });
  console.log(`${result.failed ? "FAILED" : "ok"}  ${name}: ${result.numRuns} inputs`);
  if (result.failed) {
    console.log(fc.stringify(result.counterexample), result.errorInstance);
    process.exitCode = 1;
  }
}
