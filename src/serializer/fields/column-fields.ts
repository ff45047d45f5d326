import { misuse } from "../../core/contracts/errors.ts";
import type { Column, ColumnType } from "../../schema/columns.ts";
import { columnsOf } from "../../schema/columns.ts";
import type { Field, FieldOptions } from "../field.ts";
import { createField } from "../field.ts";
import { bigInteger } from "./big-integer.ts";
import { decimal } from "./decimal.ts";
import { json } from "./json.ts";
import type { HasRows } from "./relations.ts";
import { boolean, choice, integer, number } from "./scalars.ts";
import { string, uuid } from "./text.ts";
import { date, dateTime } from "./time.ts";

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
 * A field for each of these columns of a repository, to spread into a serializer beside your own. A key that the
 * database gives is read-only, and a column that has a default or may be null is optional.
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
  const { keys = [] } = repository as { keys?: readonly string[] };
  const isComposite = keys.length > 1;
  const fields = names.map((name) => {
    const column =
      columns.find(({ field }) => field === name) ??
      misuse(`There is no column "${name}". Use: ${columns.map(({ field }) => field).join(", ")}.`);
    const { nullable, hasDefault, type } = column;
    const isNumberedKey = name === repository.key && (type === "integer" || type === "bigint");
    const isGiven = name === repository.key && (hasDefault || (isNumberedKey && !isComposite));
    if (isGiven) return [name, fieldFor(column, { readOnly: true })];
    // It may come from the path or a scope.
    if (isNumberedKey) return [name, fieldFor(column, { optional: true })];
    // A PUT that leaves the field out goes back to its default. That may be random, which Workers refuse at start-up.
    const fallback = hasDefault ? column.onInsert : undefined;
    return [name, fieldFor(column, { nullable, optional: nullable || hasDefault, default: fallback })];
  });
  return Object.fromEntries(fields);
}

function fieldFor({ type, choices, maxLength, places, digits }: Column, common: FieldOptions<unknown>): Field {
  const kind = (field: Field) => createField(field.kind, common);
  if (choices) return kind(choice(choices));
  const byType: Record<ColumnType, () => Field> = {
    text: () => string({ maxLength }),
    integer,
    bigint: bigInteger,
    real: number,
    decimal: () => decimal({ places, digits }),
    boolean,
    json,
    time: dateTime,
    date,
    uuid,
  };
  return kind(byType[type]());
}
