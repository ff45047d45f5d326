import { misuse } from "../../core/contracts/errors.ts";
import type { Column, ShownRules } from "../../schema/columns.ts";
import { columnsOf, SqlText } from "../../schema/columns.ts";
import type { Field, FieldOptions, Kind } from "../field.ts";
import { createField } from "../field.ts";
import { bigInteger } from "./big-integer.ts";
import { decimal } from "./decimal.ts";
import { json } from "./json.ts";
import type { HasRows } from "./relations.ts";
import { boolean, choice, integer, number } from "./scalars.ts";
import { string, uuid } from "./text.ts";
import { date, dateTime } from "./time.ts";

const USUAL_PLACES = 2;
const MOST_PLACES = 99;
/** The most that SQLite compares exactly. */
const SQLITE_DIGITS = 15;

type Sent<Value> = Value extends Date | bigint ? string : Value;

/** A row's type does not say who gives a key that is text, so a client may send one or not. */
type KeyOptions<Value> = Value extends string ? { default: unknown } : { readOnly: true };

type FieldFor<Value, Name> = Field<
  {
    input: Sent<NonNullable<Value>>;
    value: NonNullable<Value> extends Date ? string : NonNullable<Value>;
    stored: NonNullable<Value>;
    output: Sent<NonNullable<Value>>;
  },
  Name extends "id" ? KeyOptions<Value> : null extends Value ? { nullable: true; optional: true } : object
>;

/**
 * A field for each of these columns of a repository, to spread into a serializer beside your own. What the
 * database gives is read-only, and a column that has a default or may be null is optional.
 *
 * A decimal with no scale has two places, or as many as its value needs.
 *
 * @example
 * const Customer = serializer({ ...columnFields(customerRows, ["id", "name"]), email: email() });
 */
export function columnFields<Row, const Name extends keyof Row & string>(
  repository: HasRows<Row>,
  names: readonly Name[],
): { [Each in Name]: FieldFor<Row[Each], Each> } {
  const columns =
    columnsOf(repository) ??
    misuse('columnFields() needs a repository of Restline\'s own that has "columns" or a Drizzle "table".');
  const fields = names.map((name) => {
    const column =
      columns.find(({ field }) => field === name) ??
      misuse(`There is no column "${name}". Use: ${columns.map(({ field }) => field).join(", ")}.`);
    return [name, createField(kindFor(column), optionsFor(column, repository))];
  });
  return Object.fromEntries(fields);
}

function optionsFor(
  column: Column,
  { key, keys = [key] }: { key: string; keys?: readonly string[] },
): FieldOptions<unknown> {
  const { field, type, nullable, hasDefault, isGenerated, onInsert } = column;
  if (isGenerated) return { readOnly: true, nullable };
  if (field === key && hasDefault) return { readOnly: true };
  if (field === key && (type === "integer" || type === "bigint")) {
    // A number that the database does not give may still come from the path, a scope or a hook.
    const isGiven = field === "id" || (keys.length === 1 && hasDefault === undefined);
    return isGiven ? { readOnly: true } : { optional: true };
  }
  // A PUT that leaves the field out goes back to its default. That may be random, which Workers refuse at start-up.
  const fallback = () => {
    const value = onInsert?.();
    return value instanceof SqlText ? undefined : value;
  };
  return { nullable, optional: nullable || hasDefault, default: hasDefault ? fallback : undefined };
}

function kindFor(column: Column): Kind {
  const { rules, choices, maxLength, places, digits } = column;
  const kinds: Record<ShownRules["shownAs"], () => Field | { kind: Kind }> = {
    string: () => (choices ? choice(choices) : string({ maxLength })),
    integer,
    int64: bigInteger,
    number,
    decimal: () => (places === undefined ? { kind: anyPlaces(digits) } : decimal({ places, digits })),
    boolean,
    any: json,
    "date-time": dateTime,
    date,
    uuid,
  };
  return kinds[rules.shownAs]().kind;
}

/** For a column with no scale: a decimal with as many places as its value needs, and at least the usual two. */
function anyPlaces(digits = SQLITE_DIGITS): Kind {
  const kinds: Kind[] = [];
  const kindOf = (value: unknown) => {
    const needed = /\.(\d*[1-9])/.exec(`${value}`)?.[1]?.length ?? 0;
    const places = Math.min(Math.max(needed, USUAL_PLACES), MOST_PLACES);
    kinds[places] ??= decimal({ places, digits: Math.max(digits, places) }).kind;
    return kinds[places];
  };
  return {
    describe: (side) => ({ ...kindOf(0).describe(side), pattern: "^-?\\d+(\\.\\d+)?$" }),
    read(sent, reading, field) {
      const trimmed = typeof sent === "string" ? sent.replace(/^(-?\d+\.\d{2,99}?)0{1,99}$/, "$1") : sent;
      return kindOf(trimmed).read(trimmed, reading, field);
    },
    show: (stored, ctx) => kindOf(stored).show(stored, ctx),
  };
}
