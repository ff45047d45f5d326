// A schema as a list of plain ones, each of one type and with no reference or union at its top.

import { toJson } from "../../values/json.ts";
import { isData } from "../../values/plain-data.ts";
import { referenced } from "../../values/pointer.ts";
import { cached, type Direction, type Part, partOf } from "./comparison.ts";
import { both, isOfType, NOTES, UNREADABLE } from "./intersection.ts";

const ALL_TYPES = ["null", "boolean", "number", "string", "array", "object"];

export interface Alternative {
  schema: Part;
  /** The reference of the model that it is, if it is one. */
  model: string | undefined;
}

/**
 * Gives a function that reads the schemas of a document as they are in requests, or in responses.
 * However a model is referred to, it gives the same objects for it, by which a comparison knows where it has been.
 */
export function alternativesReader(document: Part, direction: Direction): (schema: unknown) => Alternative[] {
  const absentIf = direction === "request" ? "readOnly" : "writeOnly";
  const spreads = new Map<unknown, Alternative[]>();
  const models = new Map<string, Alternative[]>();
  const typed = new Map<Alternative, Alternative[]>();
  const lists = new Map<Alternative[], Alternative[]>();

  function spread(schema: unknown): Alternative[] {
    return cached(spreads, keyOf(schema), () => {
      if (schema === false) return [];
      const { $ref, allOf, anyOf, oneOf, ...own } = withoutNotes(partOf(schema));
      const factors = [
        ...(typeof $ref === "string" ? [modelAt($ref)] : []),
        ...listOf(allOf).map(spread),
        ...[anyOf, oneOf].filter(Array.isArray).map((union) => union.flatMap(spread)),
      ];
      if (Object.keys(own).length || !factors.length) factors.unshift([{ schema: own, model: undefined }]);
      return factors.reduce((all, factor) => all.flatMap((one) => factor.map((other) => merged(one, other))));
    });
  }

  function modelAt(ref: string): Alternative[] {
    const known = models.get(ref);
    if (known) return known;
    models.set(ref, [{ schema: { [UNREADABLE]: "a reference to itself" }, model: undefined }]);
    const found = spread(referenced(ref, document) ?? { [UNREADABLE]: ref });
    const named = found.length === 1 ? found.map(({ schema }) => ({ schema, model: ref })) : found;
    models.set(ref, named);
    return named;
  }

  /** The mark may stand on the property, on a model that it refers to, or on each of its alternatives but null. */
  function isAbsent(schema: unknown, met: Set<unknown>): boolean {
    const { [absentIf]: mark, $ref, allOf, anyOf, oneOf } = partOf(schema);
    if (mark !== undefined || met.has(schema)) return mark === true;
    met.add(schema);
    const isMarked = (each: unknown) => isAbsent(each, met);
    const union = listOf(anyOf ?? oneOf).filter((each) => partOf(each).type !== "null");
    return (
      (typeof $ref === "string" && isMarked(referenced($ref, document))) ||
      listOf(allOf).some(isMarked) ||
      (union.length > 0 && union.every(isMarked))
    );
  }

  function withoutAbsent(schema: Part): Part {
    const members = Object.entries(partOf(schema.properties));
    const absent = new Set(members.filter(([, member]) => isAbsent(member, new Set())).map(([name]) => name));
    if (!absent.size) return schema;
    const properties = Object.fromEntries(members.filter(([name]) => !absent.has(name)));
    return { ...schema, properties, required: listOf(schema.required).filter((name) => !absent.has(`${name}`)) };
  }

  const byTypeOf = (each: Alternative) =>
    cached(typed, each, () => byType(withoutAbsent(each.schema)).map((schema) => ({ schema, model: each.model })));

  return (schema) => {
    const untyped = spread(schema);
    return cached(lists, untyped, () => untyped.flatMap(byTypeOf));
  };
}

export function typeOfValue(value: unknown): string {
  return value === null ? "null" : Array.isArray(value) ? "array" : Number.isInteger(value) ? "integer" : typeof value;
}

/** A schema that is made of references is known by its text, since that may be written anywhere. Any other, by its place. */
function keyOf(schema: unknown): unknown {
  if (!isData(schema)) return schema !== false;
  return refers(schema) ? toJson(withoutNotes(schema)) : schema;
}

function refers(schema: unknown): boolean {
  const { $ref, allOf, anyOf, oneOf } = partOf(schema);
  return typeof $ref === "string" || [allOf, anyOf, oneOf].flatMap(listOf).some(refers);
}

/** A default stays, since a request that leaves a value out relies on it. */
function withoutNotes(schema: Part): Part {
  return Object.fromEntries(Object.entries(schema).filter(([key]) => key === "default" || !NOTES.test(key)));
}

function merged(one: Alternative, other: Alternative): Alternative {
  return { schema: both(one.schema, other.schema), model: other.model ?? one.model };
}

function byType(schema: Part): Part[] {
  const { const: _, nullable, ...rest } = schema;
  const values = "const" in schema ? [schema.const] : (schema.enum as unknown[] | undefined);
  const types = schema.type ? [schema.type].flat() : values ? [...new Set(values.map(typeOfValue))] : ALL_TYPES;
  return [...types, ...(nullable ? ["null"] : [])].flatMap((type) => {
    const own =
      values?.filter((value) => isOfType(typeOfValue(value), type)) ??
      { null: [null], boolean: [true, false] }[`${type}`];
    return own?.length === 0 ? [] : [{ ...rest, type, enum: own }];
  });
}

function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}
