import type { Context } from "../../core/contracts/context.ts";
import type { Field, FieldContext } from "../field.ts";
import { createField } from "../field.ts";
import type { TypeOf } from "../infer.ts";
import type { Reading } from "../read.ts";
import { defaultOf, fail, readField } from "../read.ts";
import { showField } from "../show.ts";

interface Conversion<Sent, Value, Shown> {
  /** Gives your value for one that `base` has passed, or `undefined` to refuse it with `message`. */
  read(sent: Sent, ctx: FieldContext): Value | undefined;
  /** Gives what `base` is to show for one of your values. */
  show(value: NoInfer<Value>, ctx: FieldContext): Shown;
  message?: string;
}

/**
 * A field of your own: `base` is what clients send and get, and the functions convert each way.
 *
 * A filter's value goes through `read`, and ordering goes by what is stored.
 *
 * @example
 * const cents = converted(decimal(), {
 *   read: (text) => Number(text.replace(".", "")),
 *   show: (value) => (value / 100).toFixed(2),
 * });
 */
export function converted<Base extends Field, Value>(
  base: Base,
  conversion: Conversion<NonNullable<TypeOf<Base, "value">>, Value, TypeOf<Base, "stored">>,
): Field<
  { input: TypeOf<Base, "input">; value: Value; stored: Value; output: TypeOf<Base, "output"> },
  NonNullable<Base["types"]>["options"]
> {
  const { read, show, message = "This value is not valid." } = conversion;
  const { kind, options } = base;
  const given: unknown = options.default;
  const convert = (value: unknown, ctx: Context) =>
    value === null || value === undefined ? value : read(value as never, ctx as FieldContext);
  return createField(
    {
      takesEmpty: kind.takesEmpty,
      guarded: kind.guarded,
      conversion: { toStored: (sent, ctx) => convert(operandOf(base, sent, ctx), ctx) },
      describe: (side) => ({
        ...kind.describe(side),
        default: side === "input" && typeof given !== "function" ? given : undefined,
      }),
      read(sent, reading, field) {
        const before = reading.issues.length;
        const value = readField(base, sent, { ...reading, patch: false, judgedLater: false, rulesLater: false });
        if (reading.issues.length > before) return undefined;
        return convert(value, reading.ctx) ?? fail(reading, field, "invalid", message);
      },
      show: (stored, ctx, mode) => showField(base, show(stored as Value, ctx as FieldContext), ctx, mode),
    },
    {
      ...options,
      validate: undefined,
      default: given === undefined ? given : (ctx: Context) => convert(defaultOf(base, ctx), ctx),
    },
  );
}

/** A filter's value as `base` reads it. Its bounds do not hold here: `?price__gt=0` is a fair question. */
function operandOf(base: Field, sent: unknown, ctx: Context): unknown {
  const reading: Reading = { ctx, text: false, patch: false, path: [], issues: [], pending: [] };
  const value = base.kind.read(sent, reading, base);
  return reading.issues.every(({ code }) => code === "min" || code === "max") ? value : undefined;
}
