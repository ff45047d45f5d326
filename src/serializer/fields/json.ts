import { hasFile } from "../../http/encode-request.ts";
import type { Layout } from "../../schema/layout.ts";
import type { FieldOptions, Only } from "../field.ts";
import { declareField } from "../field.ts";
import { fail } from "../read.ts";
import type { ScalarField } from "./scalars.ts";

/**
 * Any JSON value, as it is. A patch merges into an object.
 *
 * @example
 * serializer({ settings: json({ default: {} }) });
 */
export function json<const Options extends FieldOptions<unknown> = object>(
  options?: Only<Options, FieldOptions<unknown>>,
): ScalarField<unknown, Options> {
  const layout: Layout = (keys) =>
    [...new Set(keys)].map((name) => ({ name, path: [name], vanishes: true, inner: layout }));
  return declareField(
    "json",
    [],
    {
      layout,
      takesEmpty: true,
      describe: () => ({}),
      read: (sent, reading, field) =>
        hasFile(sent) ? fail(reading, field, "type", "Must be JSON, with no file in it.") : sent,
      show: (stored) => stored,
    },
    options,
  );
}
