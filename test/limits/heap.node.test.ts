import { execFileSync } from "node:child_process";
import { beforeAll, expect, test } from "vitest";
import { bodies, tooMuch } from "./inputs.ts";

let statuses: Record<string, number>;
beforeAll(() => {
  const args = ["--max-old-space-size=128", `${import.meta.dirname}/in-small-heap.ts`];
  statuses = JSON.parse(execFileSync(process.execPath, args, { encoding: "utf8" }));
});

test.each(Object.entries(tooMuch))("%s is refused within a 128 MB heap", (name, make) => {
  expect(statuses[name]).toBe(make()[0]);
});

test.each(Object.keys(bodies))("2 MB of %s is judged within a 128 MB heap", (name) => {
  expect([400, 422]).toContain(statuses[name]);
});

test.each([
  ["upload", 64, { status: 200, body: 100_000_000 }],
  ["one byte more", 64, { status: 413 }],
  ["one-byte chunks", 64, { status: 200, body: 30_000 }],
  ["async validators", 128, { status: 200, body: 500_000 }],
  ["a form over its limit", 64, { status: 413 }],
])("the case of %s is answered within a %i MB heap", (name, heap, expected) => {
  const args = [`--max-old-space-size=${heap}`, `${import.meta.dirname}/large-bodies.ts`, name];
  const result = JSON.parse(execFileSync(process.execPath, args, { encoding: "utf8" }));
  expect(result).toMatchObject(expected);
  // Bytes lie outside the heap. Held, these would be 100 MB and 2 GB.
  expect(result.megabytes).toBeLessThan(90);
});
