import { expect, test } from "vitest";
import { checkLines, expectLogged } from "../support/console.ts";

test.each(["warn", "error"])("a console.%s that the test does not expect is a fault", (method) => {
  expectLogged("meant");
  console[method]("meant");
  console[method]("stray", new Error("cause"));
  expect(checkLines).toThrow(/call expectLogged\(\):\nstray Error: cause/);
});

test("a line that is expected and never comes is a fault", () => {
  expectLogged(/never/);
  expect(checkLines).toThrow("No warning or error on the console holds: /never/");
});
