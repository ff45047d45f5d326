import fc from "fast-check";
import { test } from "vitest";
import { expectLogged } from "../support/console.ts";
import { createProperties } from "./properties.ts";

test.each(Object.entries(await createProperties()))(
  "%s: fetch resolves, with no 500 and no wrong sign-in",
  (name, property) => {
    // Some of the generated requests come through no proxy.
    if (name === "any request") expectLogged("Callers without an address");
    return fc.assert(property, { seed: 20261221, numRuns: name === "any request" ? 1500 : 200 });
  },
);
