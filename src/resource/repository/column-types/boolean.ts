import { compareAs } from "./postgres-test.ts";
import type { TypeRules } from "./rules.ts";

export const BOOLEAN: TypeRules = {
  shownAs: "boolean",
  holds: ["boolean"],
  drizzle: /Boolean$/,
  isValue: (value) => typeof value === "boolean",
  sqlite: { selected: (name) => name, read: (stored) => !!stored },
  postgres: {
    read: (text) => text === "true",
    compare: (name, _, test, bind) => compareAs(name, "boolean", test, bind),
  },
};
