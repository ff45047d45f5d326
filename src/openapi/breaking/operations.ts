import { pointerTo } from "../../values/pointer.ts";
import { MORE_METHODS } from "../more-methods.ts";
import { followed, type Part, partOf } from "./comparison.ts";

const METHODS = /^(get|put|post|delete|options|head|patch|trace|query)$/;

/** An operation, with what it takes over from its path and its document. */
export interface Operation {
  pointer: string;
  own: Part;
  /** By place and name. A path's go by position, since clients never send their names. */
  parameters: Map<string, Part>;
  security: Part[];
}

/** The operations of a document, by method and the shape of their path. */
export function operationsIn(document: Part): Map<string, Operation> {
  const operations = new Map<string, Operation>();
  for (const [path, given] of Object.entries(partOf(document.paths))) {
    const item = followed(given, document);
    const names: string[] = path.match(/(?<=\{)[^}]*/g) ?? [];
    for (const [method, field, own] of methodsOf(item)) {
      const parameters = [item.parameters ?? [], own.parameters ?? []].flat().map((each) => followed(each, document));
      const keyOf = ({ in: place, name, $ref }: Part) =>
        `${place ?? $ref} ${place === "path" ? names.indexOf(`${name}`) : place === "header" ? `${name}`.toLowerCase() : name}`;
      const security = (own.security ?? document.security ?? []) as Part[];
      operations.set(`${method} ${path.replace(/\{[^}]*\}/g, "{}")}`, {
        pointer: `/paths${pointerTo(path)}/${field}`,
        own,
        parameters: new Map(parameters.map((each) => [keyOf(each), each])),
        security: security.length ? security : [{}],
      });
    }
  }
  return operations;
}

/** Each operation of a path, with its method and the field that holds it. A reference that cannot be followed counts as one. */
function methodsOf(item: Part): [method: string, field: string, own: Part][] {
  return Object.entries(item).flatMap(([key, value]): [string, string, Part][] => {
    if (key === "$ref") return [[key, key, item]];
    if (METHODS.test(key)) return [[key, key, partOf(value)]];
    if (key !== MORE_METHODS && key !== "additionalOperations") return [];
    return Object.entries(partOf(value)).map(([method, own]) => [
      method.toLowerCase(),
      `${key}/${method}`,
      partOf(own),
    ]);
  });
}
