import { misuse } from "../../core/contracts/errors.ts";
import { isDecimal } from "../../values/decimal.ts";
import { declareField, type Field, type FieldOptions, type Only } from "../field.ts";
import { fail } from "../read.ts";
import { Mismatch, mismatch } from "../show.ts";

/** Inferring it again drops the alias, which an app that emits declarations could not import. */
export type ScalarField<Value, Options, Stored = Value> = Field<
  { input: Value; value: Value; stored: Stored; output: Value },
  NoInfer<Options>
>;

interface NumberOptions extends FieldOptions<number> {
  min?: number;
  max?: number;
}

/**
 * A whole number that JavaScript holds exactly.
 *
 * @example
 * serializer({ id: integer({ readOnly: true }), age: integer({ min: 0 }) });
 */
export function integer<const Options extends NumberOptions = object>(
  options?: Only<Options, NumberOptions>,
): ScalarField<number, Options, number | bigint> {
  return numeric("integer", "a whole number", Number.isSafeInteger, options);
}

/**
 * A finite number.
 *
 * @example
 * serializer({ weight: number({ min: 0, max: 10_000 }) });
 */
export function number<const Options extends NumberOptions = object>(
  options?: Only<Options, NumberOptions>,
): ScalarField<number, Options> {
  return numeric("number", "a number", Number.isFinite, options);
}

/**
 * True or false. As text it is `true`, `on` or `1`, and `false`, `off` or `0`.
 *
 * @example
 * serializer({ open: boolean({ default: false }) });
 */
export function boolean<const Options extends FieldOptions<boolean> = object>(
  options?: Only<Options, FieldOptions<boolean>>,
): ScalarField<boolean, Options, boolean | 0 | 1> {
  return declareField(
    "boolean",
    [],
    {
      plain: "boolean",
      describe: () => ({ type: "boolean" }),
      read(sent, reading, field) {
        if (typeof sent === "boolean") return sent;
        if (reading.text && typeof sent === "string" && /^(true|false|on|off|1|0)$/i.test(sent)) {
          return /^(t|on|1)/i.test(sent);
        }
        return fail(reading, field, "type", "Must be true or false.");
      },
      // SQLite has no booleans.
      show: (stored) =>
        typeof stored === "boolean" || stored === 0 || stored === 1 ? !!stored : mismatch("a boolean", stored),
    },
    options,
  );
}

type Choices = readonly (string | number)[] | Record<string, string>;

type ChoiceOf<Given> = Given extends readonly (infer Value)[] ? Value : `${keyof Given & (string | number)}`;

/**
 * One of a list of values, or of the keys of an object whose values are their labels.
 *
 * @example
 * serializer({ size: choice(["S", "M", "L"]), diet: choice({ herb: "Plants", carn: "Meat" }) });
 */
export function choice<const Given extends Choices, const Options extends FieldOptions<ChoiceOf<Given>> = object>(
  choices: Given,
  options?: Only<Options, FieldOptions<NoInfer<ChoiceOf<Given>>>>,
): ScalarField<ChoiceOf<Given>, Options> {
  const labels = Array.isArray(choices) ? undefined : Object.entries(choices);
  const values: readonly unknown[] = labels?.map(([value]) => value) ?? (choices as readonly unknown[]);
  const [type, ...others] = new Set(values.map((value) => typeof value));
  if (!type || others.length) misuse("choice() needs one or more values, all strings or all numbers.");
  const known = new Set(values);
  const byText = new Map(values.map((value) => [`${value}`, value]));
  const message = `Must be one of: ${values.join(", ")}.`;
  return declareField(
    "choice",
    [],
    {
      takesEmpty: known.has(""),
      describe: () => ({ type, enum: [...values], oneOf: labels?.map(([value, title]) => ({ const: value, title })) }),
      read(sent, reading, field) {
        const value = reading.text && typeof sent === "string" ? byText.get(sent) : sent;
        return known.has(value) ? value : fail(reading, field, "choice", message);
      },
      // A choice that is no longer offered may still be stored, and must not take its whole list down.
      show: (stored) => (typeof stored === type ? stored : mismatch(`a ${type}`, stored)),
    },
    options,
  );
}

function numeric(type: string, noun: string, fits: (value: unknown) => boolean, options: NumberOptions = {}): never {
  const { min = -Infinity, max = Infinity } = options;
  if (!(min <= max)) misuse(`No number lies between min ${min} and max ${max}. Swap or mend them.`);
  return declareField(
    type,
    ["min", "max"],
    {
      plain: type === "integer" ? "integer" : "number",
      describe: () => ({ type, minimum: options.min, maximum: options.max }),
      read(sent, reading, field) {
        const isDigits = reading.text && typeof sent === "string" && isDecimal(sent.trim());
        const value = (isDigits ? Number(sent) : sent) as number;
        if (!fits(value)) return fail(reading, field, "type", `Must be ${noun}.`);
        if (value < min) fail(reading, field, "min", `Must be at least ${min}.`);
        if (value > max) fail(reading, field, "max", `Must be at most ${max}.`);
        return value;
      },
      show(stored) {
        if (typeof stored !== "number" && typeof stored !== "bigint") return mismatch(noun, stored);
        const mustBeExact = type === "integer" || typeof stored === "bigint";
        if (mustBeExact && Math.abs(Number(stored)) > Number.MAX_SAFE_INTEGER) {
          throw new Mismatch("The value is past 2^53, where a number is not exact. Use bigInteger() for this field.");
        }
        return Number(stored);
      },
    },
    options,
  );
}
