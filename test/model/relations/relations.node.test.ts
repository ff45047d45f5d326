import fc from "fast-check";
import { test } from "vitest";
import { relationsProperty } from "./property.ts";

test("no combination of relations and guards leaks or loses data", () =>
  fc.assert(relationsProperty(), { seed: 20_261_221, numRuns: 50 }));
