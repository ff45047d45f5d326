import type { JsonSchema, Shape } from "../values/json-schema.ts";
import { memberShape, shapeOf, typesOf } from "../values/json-schema.ts";

/** Objects below this are one cell each. Models that refer to each other would otherwise give columns without end. */
const MOST_LEVELS = 4;

/** One field of an item, as a table holds it. */
export interface TableColumn {
  /** `address.city` */
  name: string;
  path: readonly string[];
  shape: Shape;
  required: boolean;
  /** For an object whose members are all declared: a column for each. Any other object is one cell of JSON. */
  members?: readonly TableColumn[];
}

/** The columns of an item. There are none where the schema declares no members. */
export function tableColumnsOf(item: Shape, root: JsonSchema): TableColumn[] {
  const columnsIn = (shape: Shape, above: readonly string[], enclosing: readonly unknown[]): TableColumn[] =>
    [...new Set(shape.flatMap(({ properties = {} }) => Object.keys(properties)))].map((key) => {
      const path = [...above, key];
      const own = memberShape(shape, key, root);
      const within = [...enclosing, ...shape.map(({ properties }) => properties)];
      const objects = own.filter(({ properties }) => properties);
      const spreads =
        objects.length > 0 &&
        path.length < MOST_LEVELS &&
        !takesOtherKeys(own) &&
        !objects.some(({ properties }) => within.includes(properties));
      return {
        name: path.join("."),
        path,
        shape: own,
        required: shape.some(({ required }) => required?.includes(key)),
        members: spreads ? columnsIn(own, path, within) : undefined,
      };
    });
  return columnsIn(item, [], []);
}

/** The shape of one row: the items of a list, or else the value itself. */
export function rowShapeOf(root: JsonSchema): Shape {
  const whole = shapeOf(root, root);
  return typesOf(whole).includes("array") ? memberShape(whole, 0, root) : whole;
}

export function takesOtherKeys(shape: Shape): boolean {
  return shape.some(({ additionalProperties, patternProperties }) => additionalProperties || patternProperties);
}

/** Whether its values are numbers that JSON carries as text. */
export function isNumberAsText(shape: Shape): boolean {
  return shape.some(({ format }) => format === "decimal" || format === "int64");
}
