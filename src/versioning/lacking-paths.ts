import type { JsonSchema, Shape } from "../values/json-schema.ts";
import { memberShape, shapeOf } from "../values/json-schema.ts";

/** Objects that lie deeper are not looked at, since a schema may hold itself. */
const MOST_LEVELS = 4;

/**
 * The paths at which `own` would drop a field that `other` has. A list stands for its items, and `ownPath` gives the
 * path in `own` for one in `other`.
 */
export function lackingPaths(own: JsonSchema, other: JsonSchema, ownPath: (path: string) => string): string[] {
  const look = (mine: Shape, theirs: Shape, before: readonly string[]): string[] => {
    const isClosed = mine.some(({ properties }) => properties) && !mine.some((each) => each.additionalProperties);
    if (!isClosed || before.length >= MOST_LEVELS) return [];
    const parent = before.length ? `${ownPath(before.join("."))}.` : "";
    return theirs
      .flatMap(({ properties = {} }) => Object.keys(properties))
      .flatMap((name) => {
        const ownName = ownPath([...before, name].join(".")).slice(parent.length);
        const member = itemsOf(memberShape(mine, ownName, own), own);
        const inside = look(member, itemsOf(memberShape(theirs, name, other), other), [...before, name]);
        const isLacking = (key: string) => !memberShape(mine, key, own).length;
        return [...[...new Set([name, ownName])].filter(isLacking).map((key) => parent + key), ...inside];
      });
  };
  return look(shapeOf(own, own), shapeOf(other, other), []);
}

function itemsOf(shape: Shape, root: JsonSchema): Shape {
  return shape.flatMap((each) => (each.items ? shapeOf(each.items, root) : [each]));
}
