// Values that are made up from a JSON Schema.

import type { JsonSchema, Shape } from "../values/json-schema.ts";
import { memberShape, shapeOf, typesOf } from "../values/json-schema.ts";
import { mapValues } from "../values/plain-data.ts";

const MOST_LEVELS = 4;
const MOST_ROUNDS = 16;
const NUMBERS = [1, 1_000_000_007, 0, 37];

const TEXTS: Record<string, (nth: number) => string> = {
  "date-time": (nth) => `${2001 + nth * 50}-01-01T00:00:00.000Z`,
  date: (nth) => `${2001 + nth * 50}-01-01`,
  uuid: (nth) => `00000000-0000-4000-8000-${`${nth}`.padStart(12, "0")}`,
  email: (nth) => `a${nth}@example.com`,
  uri: (nth) => `https://${nth}.example.com/${nth}`,
};

/** The least that passes a schema's usual checks. */
export function leastOf(schema: JsonSchema): unknown {
  const {
    enum: choices = [],
    properties = {},
    required = [],
    minimum = -Infinity,
    exclusiveMinimum = -Infinity,
  } = schema;
  const [type = "string"] = [schema.type ?? []].flat();
  if ("const" in schema || choices.length) return schema.const ?? choices[0];
  if (type === "integer" || type === "number")
    return Math.max(0, Math.ceil(Number(minimum)), Math.floor(Number(exclusiveMinimum)) + 1);
  if (type === "array") return [];
  if (type === "object") return Object.fromEntries(required.map((name) => [name, leastOf(properties[name] ?? {})]));
  if (type !== "string") return type === "boolean" ? false : null;
  return TEXTS[`${schema.format}`]?.(0) ?? "x".repeat(Number(schema.minLength ?? 1));
}

/** Items that have every field, and between them each of a field's choices. At `changed`, each has its next value. */
export function samplesOf(root: JsonSchema, changed?: readonly string[]): unknown[] {
  const shape = shapeOf(root, root);
  const choices = shape.flatMap(({ properties = {} }) =>
    Object.values(properties).map((each) => each.enum?.length ?? 0),
  );
  const length = Math.min(Math.max(NUMBERS.length, ...choices), MOST_ROUNDS);
  return Array.from({ length }, (_, nth) => sampleOf(shape, root, { nth, changed, level: 0 }));
}

interface Sample {
  /** Each value differs from the one before it, where its type allows that. */
  nth: number;
  /** The path of a member that takes its next value. */
  changed?: readonly string[];
  level: number;
}

function sampleOf(shape: Shape, root: JsonSchema, { nth, changed, level }: Sample): unknown {
  const types = typesOf(shape);
  const properties = Object.assign({}, ...shape.map((each) => each.properties));
  const isChanged = changed && !types.includes("array") && !Object.hasOwn(properties, changed[0] ?? "");
  if (isChanged) return nth === 2 && types.includes("null") ? null : sampleOf(shape, root, { nth: nth + 1, level });
  if (types.includes("array")) {
    const item = () => sampleOf(memberShape(shape, 0, root), root, { nth, changed, level: level + 1 });
    const isEmptied = changed?.length === 0 && nth === 1;
    return level < MOST_LEVELS && !isEmptied ? [item()] : [];
  }
  if (types.includes("object")) {
    const member = (_: unknown, name: string) => {
      const own = changed?.[0] === name ? changed.slice(1) : undefined;
      return sampleOf(memberShape(shape, name, root), root, { nth, changed: own, level: level + 1 });
    };
    return level < MOST_LEVELS && Object.keys(properties).length ? mapValues(properties, member) : { nth };
  }
  return scalarOf(shape, types, nth);
}

function scalarOf(shape: Shape, types: readonly string[], nth: number): unknown {
  const choices = shape.flatMap((each) => each.enum ?? ("const" in each ? [each.const] : []));
  if (choices.length) return choices[nth % choices.length];
  if (types.includes("boolean")) return nth % 2 === 0;
  const number = NUMBERS[nth % NUMBERS.length];
  if (types.includes("integer") || types.includes("number")) return number;
  // Digits are also a decimal or a large integer.
  return TEXTS[`${shape.find(({ format }) => format)?.format}`]?.(nth) ?? `${number}`;
}
