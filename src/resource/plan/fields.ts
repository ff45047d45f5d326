import type { Context } from "../../core/contracts/context.ts";
import { misuse } from "../../core/contracts/errors.ts";
import { jsonSchemaOf, type TwoWaySchema } from "../../core/contracts/schema.ts";
import type { FieldGuards } from "../../schema/field-permissions.ts";
import { formatOf } from "../../schema/formats.ts";
import { layoutOf } from "../../schema/layout.ts";
import { responseJsonSchemaOf } from "../../schema/schemas.ts";
import { type JsonSchema, memberShape, shapeOf } from "../../values/json-schema.ts";
import type { AnyRow, Comparison } from "../repository/repository.ts";

/** One field of a representation. */
export interface FieldInfo {
  /** Its type, without null. */
  schema: JsonSchema;
  nullable: boolean;
  optional: boolean;
  /** Another library's schema describes it, and it is never sent. */
  writeOnly: boolean;
  guards?: FieldGuards;
  /** Its field in a row, unless it is computed, is a relation or lies inside another. */
  stored: string | undefined;
  /** It names a related item, and so is only ever equal or not. */
  isKey?: boolean;
  /** Gives what is stored for a value that is shown, where that is of another kind. */
  toStored?(value: unknown, ctx: Context): unknown;
  toShown?(stored: unknown, ctx: Context): unknown;
}

/** What a resource reads of a serializer's fields. */
type Declared = Record<
  string,
  {
    options?: { source?: string };
    kind?: {
      compute?: unknown;
      relation?: unknown;
      conversion?: Pick<FieldInfo, "toStored">;
      show?: FieldInfo["toShown"];
    };
  }
>;

export function fieldsOf(schema: TwoWaySchema, side: "input" | "output"): Map<string, FieldInfo> {
  const root = describe(schema, side);
  const shape = shapeOf(root, root);
  const declared = schema.representation && (schema as { fields?: Declared }).fields;
  const places = layoutOf(schema, root)([]);
  const names = new Set(shape.flatMap(({ properties = {} }) => Object.keys(properties)));
  return new Map(
    [...names].map((name) => {
      const alternatives = memberShape(shape, name, root);
      const types = alternatives.flatMap(({ type, const: only }) => type ?? (only === undefined ? [] : typeof only));
      const choices = alternatives.flatMap((each) => each.enum ?? ("const" in each ? [each.const] : []));
      const type = types.find((each) => each !== "null");
      const { options: { source = name } = {}, kind } = declared?.[name] ?? {};
      const info: FieldInfo = {
        schema: {
          ...alternatives.find((each) => each.type !== "null"),
          type,
          enum: choices.length ? choices.filter((choice) => choice !== null) : undefined,
        },
        nullable: types.includes("null") || !type,
        optional: !shape.every(({ required }) => required?.includes(name)),
        writeOnly: places.some((place) => place.name === name && place.writeOnly),
        guards: places.find((place) => place.name === name)?.guards,
        stored: source.includes(".") || kind?.compute || kind?.relation ? undefined : source,
        toStored: kind?.conversion?.toStored,
        toShown: kind?.conversion && kind.show,
      };
      return [name, info];
    }),
  );
}

/** What a field's text stands for, where that decides how it is compared. */
export function comparisonOf({ schema, toStored }: FieldInfo): Comparison["as"] {
  return toStored ? undefined : formatOf(schema)?.comparedAs;
}

/** The JSON Schema of a request body, or of a response. */
export function describe(schema: TwoWaySchema, side: "input" | "output"): JsonSchema {
  // A serializer always describes itself, unless a field of its is at fault and has something to say.
  const own = (side === "output" ? schema.representation : schema.representation && schema)?.["~standard"];
  if (own?.vendor === "restline" && own.jsonSchema) return own.jsonSchema[side]({ target: "draft-2020-12" });
  return (
    (side === "output" ? responseJsonSchemaOf(schema) : jsonSchemaOf(schema, side)) ??
    misuse("A resource needs schemas that give JSON Schema. For Valibot, wrap them in toStandardJsonSchema().")
  );
}

/** A column holds null where an optional field has no value. Most schemas want such a field left out. */
export function withoutNulls(row: AnyRow, fields: ReadonlyMap<string, FieldInfo>): AnyRow {
  return Object.fromEntries(
    Object.entries(row).filter(([name, value]) => value !== null || fields.get(name)?.nullable !== false),
  );
}

/** Puts a JSON Schema inside another, at `pointer`. Its definitions move to the top, where its references look. */
export function enclose(inner: JsonSchema, pointer: string, outer: (inner: JsonSchema) => JsonSchema): JsonSchema {
  const moved = JSON.stringify(inner).replaceAll('"$ref":"#"', () => `"$ref":${JSON.stringify(`#${pointer}`)}`);
  const { $schema, $defs, ...own } = JSON.parse(moved) as JsonSchema;
  return { ...outer(own), ...($defs ? { $defs } : {}) };
}

/** Only what a response shows can be queried, so that no list gives away a hidden field bit by bit. */
export function storedField(fields: ReadonlyMap<string, FieldInfo>, name: string, option: string): string {
  const offered = [...fields].flatMap(([each, { stored }]) => (stored ? each : []));
  return (
    fields.get(name)?.stored ??
    misuse(`"${option}" names "${name}", which is no stored field that the response shows. Use: ${offered.join(", ")}.`)
  );
}

export function outputOf(schema: TwoWaySchema): JsonSchema {
  return responseJsonSchemaOf(schema) ?? {};
}
