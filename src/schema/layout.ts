import type { StandardSchema } from "../core/contracts/schema.ts";
import type { JsonSchema, Shape } from "../values/json-schema.ts";
import { memberShape, shapeOf } from "../values/json-schema.ts";
import type { FieldGuards } from "./field-permissions.ts";

/** One member of an object: what a client calls it, where it is kept, and who may touch it. */
export interface Place {
  name: string;
  path: readonly string[];
  readOnly?: boolean;
  writeOnly?: boolean;
  /** It is worked out, so what is stored at its path says nothing of it. */
  computed?: boolean;
  /** Null is a value here, and does not remove the member. */
  nullable?: boolean;
  required?: boolean;
  /** It is missing, and not null, when it has no value inside another object. */
  vanishes?: boolean;
  /** It tells the alternatives of a union apart. */
  isTag?: boolean;
  /** Items of a list that have this member are told apart by it alone. */
  isKey?: boolean;
  /** It holds a list. */
  isList?: boolean;
  /** It holds rows of which there must be some, so leaving it out keeps them. */
  isNeverEmpty?: boolean;
  guards?: FieldGuards;
  shape?: Shape;
  /** That of the object which it holds, or of those in the list which it holds. */
  inner?: Layout;
}

/** The members of an object. One that takes any key has a place for each of the `keys` at hand. */
export type Layout = (keys: readonly string[]) => readonly Place[];

/** A serializer has a layout of its own. That of any other schema follows from its JSON Schema. */
export function layoutOf(schema: StandardSchema, root: JsonSchema): Layout {
  return (schema as { layout?: Layout }).layout ?? layoutOfShape(shapeOf(root, root), root);
}

function layoutOfShape(shape: Shape, root: JsonSchema): Layout {
  let objects: Shape | undefined;
  let declared: Place[] | undefined;
  return (keys) => {
    // A schema may hold itself, so nothing is worked out before it is needed.
    objects ??= withoutLists(shape, root);
    const own = objects;
    declared ??= [...new Set(own.flatMap(({ properties = {} }) => Object.keys(properties)))].map((name) =>
      placeOf(name, own, root),
    );
    if (own.length && !own.some(takesAnyKey)) return declared;
    const known = new Set(declared.map(({ name }) => name));
    return [...declared, ...[...new Set(keys)].filter((key) => !known.has(key)).map((key) => placeOf(key, own, root))];
  };
}

function placeOf(name: string, objects: Shape, root: JsonSchema): Place {
  const shape = memberShape(objects, name, root);
  // A mark may stand beside a union or a reference, or inside it.
  const marked: Shape = [
    ...objects.flatMap<JsonSchema>(({ properties = {} }) =>
      Object.hasOwn(properties, name) ? (properties[name] ?? []) : [],
    ),
    ...shape,
  ];
  return {
    name,
    path: [name],
    readOnly: marked.some(({ readOnly }) => readOnly),
    writeOnly: marked.some(({ writeOnly }) => writeOnly),
    nullable: shape.some(({ type }) => [type].flat().includes("null")),
    required: objects.some(({ required }) => required?.includes(name)),
    vanishes: true,
    isTag: objects.length > 1 && shape.length > 1 && shape.every((each) => "const" in each),
    isKey: marked.some((each) => each["x-key"] === true),
    isList: shape.some(({ items }) => items),
    shape,
    inner: layoutOfShape(shape, root),
  };
}

function takesAnyKey({ properties, additionalProperties, patternProperties, type = "object" }: JsonSchema): boolean {
  return !!(additionalProperties || patternProperties) || (!properties && [type].flat().includes("object"));
}

/** The alternatives, with the items of lists in the place of those lists. */
function withoutLists(shape: Shape, root: JsonSchema, seen = new Set<JsonSchema>()): Shape {
  return shape.flatMap((schema) => {
    const items = [...(schema.prefixItems ?? []), ...(schema.items ? [schema.items] : [])];
    if (!items.length) return [schema];
    return items.flatMap((item) => (seen.has(item) ? [] : withoutLists(shapeOf(item, root), root, seen.add(item))));
  });
}
