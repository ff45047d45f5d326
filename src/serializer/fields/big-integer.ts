import { misuse } from "../../core/contracts/errors.ts";
import { INT64_MAX, INT64_MIN, parseInt64 } from "../../values/int64.ts";
import type { Field, FieldOptions, Only } from "../field.ts";
import { declareField } from "../field.ts";
import { fail } from "../read.ts";
import { mismatch } from "../show.ts";

interface BigIntegerOptions extends FieldOptions<bigint> {
  min?: bigint;
  max?: bigint;
}

/**
 * A whole number of 64 bits. It is a `bigint` in your code and a string in JSON, where a number would lose digits.
 *
 * @example
 * serializer({ id: bigInteger({ readOnly: true }), views: bigInteger({ min: 0n }) });
 */
export function bigInteger<const Options extends BigIntegerOptions = object>(
  options?: Only<Options, BigIntegerOptions>,
): Field<{ input: string; value: bigint; stored: bigint | number | string; output: string }, NoInfer<Options>> {
  const { min = INT64_MIN, max = INT64_MAX }: BigIntegerOptions = options ?? {};
  if (min > max) misuse(`No number lies between min ${min} and max ${max}. Swap or mend them.`);
  return declareField(
    "bigInteger",
    ["min", "max"],
    {
      describe: () => ({ type: "string", format: "int64", pattern: "^-?\\d{1,19}$" }),
      read(sent, reading, field) {
        const value = exactValue(sent);
        if (value === undefined)
          return fail(reading, field, "type", 'Must be a whole number of 64 bits, in a string: "42".');
        if (value < min) fail(reading, field, "min", `Must be at least ${min}.`);
        if (value > max) fail(reading, field, "max", `Must be at most ${max}.`);
        return value;
      },
      fromShown: BigInt,
      show: (stored) => `${exactValue(stored) ?? mismatch("an exact whole number", stored)}`,
    },
    options,
  );
}

/** A number past 2^53 has been rounded already, and is not taken. */
function exactValue(given: unknown): bigint | undefined {
  const isExact = typeof given === "string" || typeof given === "bigint" || Number.isSafeInteger(given);
  return isExact ? parseInt64(`${given}`) : undefined;
}
