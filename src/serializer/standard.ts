import { misuse } from "../core/contracts/errors.ts";
import type { SchemaResult, StandardSchema } from "../core/contracts/schema.ts";
import { guardedAround } from "../schema/guarded.ts";
import { type HoldsRenames, renamesOf } from "../schema/renames.ts";
import { contextIn, schemaOf, validationIn } from "../schema/schemas.ts";
import { describeField } from "./describe.ts";
import type { Field, Side } from "./field.ts";
import { fail, readField, runReading } from "./read.ts";
import { Mismatch, objectShower, showField } from "./show.ts";

export function requestSchema(field: Field, side: "input" | "patch"): StandardSchema {
  return standardSchema(field, side, (sent, options) =>
    runReading(validationIn(options), side === "patch", (reading) => {
      // An XML element with nothing in it arrives as empty text.
      const value = readField(field, reading.text && sent === "" && field.kind.members ? {} : sent, reading);
      if (value === undefined && !reading.issues.length) fail(reading, field, "type", "Must be an object.");
      return value;
    }),
  );
}

export function responseSchema(field: Field): StandardSchema {
  return standardSchema(field, "output", (stored, options) => {
    const { only, unguarded, olderVersion } = validationIn(options);
    const ctx = contextIn(options);
    const mode = (unguarded && "unguarded") || (olderVersion && "olderVersion") || undefined;
    // A resource asks for `only` some members when it has no whole row yet, or needs no more.
    const some = only && field.kind.members?.filter(({ name }) => only.has(name));
    try {
      const value = some ? objectShower(some)(stored, ctx, mode) : showField(field, stored, ctx, mode);
      return value instanceof Promise ? value.then((ready) => ({ value: ready }), asIssues) : { value };
    } catch (error) {
      return asIssues(error);
    }
  });
}

function asIssues(error: unknown): SchemaResult<never> {
  if (error instanceof Mismatch) return { issues: [{ message: error.message, path: error.path }] };
  throw error;
}

/** Both directions of the JSON Schema describe what is on the wire, since your own objects need not be JSON. */
export function standardSchema(
  field: Field,
  side: Side,
  validate: StandardSchema["~standard"]["validate"],
): StandardSchema {
  const describe = ({ target }: { target: string }) =>
    target === "draft-2020-12" || target === "draft-07"
      ? describeField(field, side)
      : misuse(`A serializer has no JSON Schema for "${target}". Ask for draft-2020-12 or draft-07.`);
  const renames = renamesOf(field.kind);
  const holding: HoldsRenames | undefined = renames[0] && { renames, adaptersFor: renames[0].adaptersFor };
  return { ...schemaOf(describe, validate), ...holding, ...guardedAround(field.kind) };
}
