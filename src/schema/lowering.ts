// Which fields an older version shows cannot be read off a `down`. So it is run on items that are made up from the schema.

import type { Context } from "../core/contracts/context.ts";
import type { MaybePromise } from "../core/contracts/maybe-promise.ts";
import { toJson } from "../values/json.ts";
import type { JsonSchema, Shape } from "../values/json-schema.ts";
import { memberShape, shapeOf, typesOf } from "../values/json-schema.ts";
import { isData, mapValues } from "../values/plain-data.ts";

/** Gives what an older version shows for what the newest does. A version that only renames has none. */
export type Lower = (shown: unknown, ctx: Context) => MaybePromise<unknown>;

export interface Lowering {
  lower?: Lower;
}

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

/**
 * Whether the field at `path` has a part in what the version shows, under any name and in any form. `root` describes the
 * newest version's item. Where a `down` fails on a made-up item, nothing speaks against the field.
 */
export async function hasPart(lower: Lower, root: JsonSchema, path: readonly string[], ctx: Context): Promise<boolean> {
  const shape = shapeOf(root, root);
  const choices = shape.flatMap(({ properties = {} }) =>
    Object.values(properties).map((each) => each.enum?.length ?? 0),
  );
  const rounds = Math.min(Math.max(NUMBERS.length, ...choices), MOST_ROUNDS);
  const shown = async (nth: number, changed?: readonly string[]) =>
    toJson(await lower(sampleOf(shape, root, { nth, changed, level: 0 }), ctx));
  try {
    for (let nth = 0; nth < rounds; nth++) if ((await shown(nth)) !== (await shown(nth, path))) return true;
    return false;
  } catch {
    return true;
  }
}

/** The paths, such as `lines.price`, of what the version shows, unless a `down` fails on a made-up item. */
export async function pathsShown(lower: Lower, root: JsonSchema, ctx: Context): Promise<string[] | undefined> {
  try {
    const shown = await lower(sampleOf(shapeOf(root, root), root, { nth: 0, level: 0 }), ctx);
    return isData(shown) ? pathsIn(shown) : undefined;
  } catch {
    return undefined;
  }
}

function pathsIn(value: unknown): string[] {
  if (Array.isArray(value)) return value.flatMap(pathsIn);
  const members = Object.entries(isData(value) ? value : {}).filter(([, member]) => member !== undefined);
  return members.flatMap(([name, member]) => [name, ...pathsIn(member).map((path) => `${name}.${path}`)]);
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
