import { misuse } from "../../core/contracts/errors.ts";
import type { FieldOptions, Only } from "../field.ts";
import { declareField } from "../field.ts";
import { fail } from "../read.ts";
import { mismatch } from "../show.ts";
import type { ScalarField } from "./scalars.ts";

interface DecimalOptions extends FieldOptions<string> {
  /** Digits after the point. A request may have fewer, and is refused with more. Default: 2. */
  places?: number;
  /** Digits in all. Default: 15, the most that SQLite compares exactly. */
  digits?: number;
  min?: string;
  max?: string;
}

/**
 * An exact decimal, such as money. It is text in JSON and in your code, always with all its `places`: `"12.50"`.
 *
 * @example
 * serializer({ price: decimal({ places: 2, min: "0" }) });
 */
export function decimal<const Options extends DecimalOptions = object>(
  options?: Only<Options, DecimalOptions>,
): ScalarField<string, Options, string | number> {
  const { places = 2, digits = 15, ...bounds }: DecimalOptions = options ?? {};
  if (!Number.isInteger(places) || places < 0 || !(digits >= places))
    misuse('Give decimal() whole "places", and no fewer "digits".');
  const [min, max] = [bounds.min, bounds.max].map((bound) =>
    bound === undefined
      ? undefined
      : (unitsOf(bound, places) ?? misuse(`The bound "${bound}" must have at most ${places} places.`)),
  );
  // Most stored values are unsigned, and spelt as they are shown.
  const asShown = new RegExp(`^(0|[1-9]\\d*)${places ? `\\.\\d{${places}}` : ""}$`);
  return declareField(
    "decimal",
    ["places", "digits", "min", "max"],
    {
      describe: () => ({
        type: "string",
        format: "decimal",
        pattern: places ? `^-?\\d+(\\.\\d{1,${places}})?$` : "^-?\\d+$",
      }),
      read(sent, reading, field) {
        const text = reading.text && typeof sent === "string" ? sent.trim() : sent;
        if (typeof text !== "string" || !/^-?\d{1,99}(\.\d{1,99})?$/.test(text)) {
          return fail(reading, field, "type", 'Must be a decimal number, in a string: "12.50".');
        }
        const units = (text.split(".")[1]?.length ?? 0) > places ? undefined : unitsOf(text, places);
        if (units === undefined)
          return fail(reading, field, "places", `Must have at most ${places} digits after the point.`);
        if (`${units}`.replace("-", "").length > digits)
          fail(reading, field, "digits", `Must have at most ${digits - places} digits before the point.`);
        if (min !== undefined && units < min) fail(reading, field, "min", `Must be at least ${bounds.min}.`);
        if (max !== undefined && units > max) fail(reading, field, "max", `Must be at most ${bounds.max}.`);
        return textOf(units, places);
      },
      show(stored) {
        if (typeof stored === "string" && asShown.test(stored)) return stored;
        const units = typeof stored === "object" ? undefined : unitsOf(withoutExponent(stored, places), places);
        return units === undefined ? mismatch(`a decimal with ${places} places`, stored) : textOf(units, places);
      },
    },
    options,
  );
}

/** A number below 0.000001 prints with an exponent. */
function withoutExponent(stored: unknown, places: number): string {
  const fixed = typeof stored === "number" && `${stored}`.includes("e-") && stored.toFixed(places);
  return fixed && Number(fixed) === stored ? fixed : `${stored}`;
}

/** The number in units of its last place, unless that would round it. */
function unitsOf(text: string, places: number): bigint | undefined {
  const [, whole, fraction = ""] = /^(-?\d+)(?:\.(\d+))?$/.exec(text) ?? [];
  if (!whole || /[1-9]/.test(fraction.slice(places))) return undefined;
  return BigInt(whole + fraction.slice(0, places).padEnd(places, "0"));
}

function textOf(units: bigint, places: number): string {
  const digits = `${units < 0n ? -units : units}`.padStart(places + 1, "0");
  return (units < 0n ? "-" : "") + (places ? `${digits.slice(0, -places)}.${digits.slice(-places)}` : digits);
}
