import { toJson } from "../../values/json.ts";
import { pointerTo } from "../../values/pointer.ts";
import { MORE_METHODS } from "../more-methods.ts";
import type { Direction } from "./compare-schemas.ts";
import { compareSchemas } from "./compare-schemas.ts";
import type { BreakingChange, Pair, Part } from "./comparison.ts";
import { change, followed, partOf, withReferences } from "./comparison.ts";

const METHODS = /^(get|put|post|delete|options|head|patch|trace|query)$/;

/** An operation, with what it takes over from its path and its document. */
interface Operation {
  pointer: string;
  own: Part;
  /** By place and name. A path's go by position, since clients never send their names. */
  parameters: Map<string, Part>;
  security: Part[];
}

/**
 * The ways in which a client of the OpenAPI document `before` may fail against `after`. What cannot be judged is listed too.
 *
 * @example
 * expect(breakingChanges(saved, openApiDocument(api, { title: "Books", version: "v1" }))).toEqual([]);
 */
export function breakingChanges(before: object, after: object): BreakingChange[] {
  const documents = { before: partOf(before), after: partOf(after) };
  if (!Object.values(documents).every(({ openapi }) => /^3\./.test(`${openapi}`))) {
    return change("/openapi", "cannot_judge", "Both documents must be OpenAPI 3.");
  }
  const later = operationsIn(documents.after);
  const paths = new Set([...later.keys()].map((key) => key.split(" ")[1]));
  const changes = [...operationsIn(documents.before)].flatMap(([key, operation]) => {
    const twin = later.get(key);
    if (twin) return compareOperations({ before: operation, after: twin }, documents);
    return paths.has(key.split(" ")[1])
      ? change(operation.pointer, "method_removed", "The method is gone.")
      : change(operation.pointer.split("/", 3).join("/"), "path_removed", "The path is gone.");
  });
  return [
    ...new Map(
      [...changes, ...unjudged(documents, documents, "webhooks", "")].map((each) => [toJson(each), each]),
    ).values(),
  ];
}

function operationsIn(document: Part): Map<string, Operation> {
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

function compareOperations(operations: Pair<Operation>, documents: Pair): BreakingChange[] {
  const { before, after } = operations;
  const own = { before: before.own, after: after.own };
  return [
    ...compareParameters(operations, documents),
    ...compareBodies(member(own, "requestBody", documents), documents, `${before.pointer}/requestBody`),
    ...compareResponses(member(own, "responses", documents), documents, `${before.pointer}/responses`),
    ...compareSecurity(operations, documents),
    ...unjudged(own, documents, "callbacks", before.pointer),
    ...unfollowed(own, before.pointer),
  ];
}

function compareParameters({ before, after }: Pair<Operation>, documents: Pair): BreakingChange[] {
  return [...new Set([...before.parameters.keys(), ...after.parameters.keys()])].flatMap((key, at) => {
    const [old, now] = [before.parameters.get(key), after.parameters.get(key)];
    const pointer = `${before.pointer}/parameters${old ? `/${at}` : ""}`;
    const name = `The ${(old ?? now)?.in} parameter "${(old ?? now)?.name}"`;
    if (!now) return change(pointer, "parameter_removed", `${name} is gone.`);
    const required =
      now.required && !old?.required ? change(pointer, "parameter_required", `${name} is now required.`) : [];
    const pair = { before: old ?? {}, after: now };
    if (!old) return [...required, ...unfollowed(pair, pointer)];
    const isRespelt = spellingOf(old) !== spellingOf(now);
    return [
      ...required,
      ...(isRespelt ? change(pointer, "style_changed", `${name} is written in another way.`) : []),
      ...compareSchemas({ before: old.schema, after: now.schema }, documents, "request", `${pointer}/schema`),
      ...compareContent(pair, documents, "request", pointer),
    ];
  });
}

function spellingOf({
  in: place,
  style = place === "query" || place === "cookie" ? "form" : "simple",
  explode = style === "form",
}: Part): string {
  return `${style} ${explode}`;
}

function compareBodies(bodies: Pair, documents: Pair, pointer: string): BreakingChange[] {
  const isRequired = bodies.after.required && !bodies.before.required;
  return [
    ...(isRequired ? change(pointer, "body_required", "A body is now required.") : []),
    ...compareContent(bodies, documents, "request", pointer),
  ];
}

/** A new error is no break: any client must expect those. A new success is, since it comes in the place of another. */
function compareResponses(responses: Pair, documents: Pair, start: string): BreakingChange[] {
  const statuses = Object.keys({ ...responses.before, ...responses.after }).filter((key) => !key.startsWith("x-"));
  const keyIn = (part: Part, status: string) => [status, `${status[0]}XX`].find((key) => key in part);
  return statuses.flatMap((status) => {
    const pointer = `${start}/${status}`;
    const [old, now] = [keyIn(responses.before, status), keyIn(responses.after, status)];
    const isSuccess = /^[23]/.test(status) && status !== "304";
    if (!old || !now)
      return isSuccess
        ? change(pointer, old ? "status_removed" : "status_added", `The status ${status} is ${old ? "gone" : "new"}.`)
        : [];
    const pair = {
      before: followed(responses.before[old], documents.before),
      after: followed(responses.after[now], documents.after),
    };
    return [...compareHeaders(pair, documents, pointer), ...compareContent(pair, documents, "response", pointer)];
  });
}

function compareHeaders({ before, after }: Pair, documents: Pair, start: string): BreakingChange[] {
  const later = new Map(Object.entries(partOf(after.headers)).map(([name, header]) => [name.toLowerCase(), header]));
  return Object.entries(partOf(before.headers)).flatMap(([name, header]) => {
    const pointer = `${start}/headers${pointerTo(name)}`;
    const [old, now] = [followed(header, documents.before), followed(later.get(name.toLowerCase()), documents.after)];
    if (!later.has(name.toLowerCase()) || (old.required && !now.required))
      return change(pointer, "header_removed", `The header ${name} is no longer promised.`);
    return compareSchemas({ before: old.schema, after: now.schema }, documents, "response", `${pointer}/schema`);
  });
}

function compareContent(holders: Pair, documents: Pair, direction: Direction, start: string): BreakingChange[] {
  const offered = partOf(holders.after.content);
  const changes = Object.entries(partOf(holders.before.content)).flatMap(([type, old]) => {
    const pointer = `${start}/content${pointerTo(type)}`;
    const now =
      offered[type] ?? (direction === "request" ? (offered[type.replace(/\/.*/, "/*")] ?? offered["*/*"]) : undefined);
    if (!now) return change(pointer, "media_type_removed", `The media type ${type} is gone.`);
    const pair = { before: partOf(old), after: partOf(now) };
    return [
      ...["schema", "itemSchema"].flatMap((key) =>
        compareSchemas({ before: pair.before[key], after: pair.after[key] }, documents, direction, `${pointer}/${key}`),
      ),
      ...unjudged(pair, documents, "encoding", pointer),
    ];
  });
  return [...changes, ...unfollowed(holders, start)];
}

/** Each way in which a client could sign in must still be enough. */
function compareSecurity({ before, after }: Pair<Operation>, documents: Pair): BreakingChange[] {
  const schemeIn = (document: Part, name: string) => {
    const {
      type,
      scheme,
      in: place,
      name: key,
      flows,
      openIdConnectUrl,
    } = followed(partOf(partOf(document.components).securitySchemes)[name] ?? { type: name }, document);
    const urls = Object.entries(partOf(flows)).map(([flow, given]) => [
      flow,
      partOf(given).authorizationUrl,
      partOf(given).tokenUrl,
    ]);
    return toJson([
      type,
      `${scheme}`.toLowerCase(),
      place,
      place === "header" ? `${key}`.toLowerCase() : key,
      urls,
      openIdConnectUrl,
    ]);
  };
  const isEnough = (held: Part, asked: Part) =>
    Object.entries(asked).every(([name, scopes]) =>
      Object.entries(held).some(
        ([own, granted]) =>
          schemeIn(documents.before, own) === schemeIn(documents.after, name) &&
          (scopes as string[]).every((scope) => (granted as string[]).includes(scope)),
      ),
    );
  return before.security
    .filter((held) => !after.security.some((asked) => isEnough(held, asked)))
    .flatMap((held) =>
      change(
        `${before.pointer}/security`,
        "security_changed",
        `A caller with ${Object.keys(held).join(" and ") || "no credential"} may now be refused.`,
      ),
    );
}

function member({ before, after }: Pair, key: string, documents: Pair): Pair {
  return { before: followed(before[key], documents.before), after: followed(after[key], documents.after) };
}

function unjudged({ before, after }: Pair, documents: Pair, key: string, pointer: string): BreakingChange[] {
  const isAsItWas =
    !before[key] || withReferences(before[key], documents.before) === withReferences(after[key], documents.after);
  return isAsItWas ? [] : change(`${pointer}/${key}`, "cannot_judge", `"${key}" has changed, and is not compared.`);
}

function unfollowed({ before, after }: Pair, pointer: string): BreakingChange[] {
  const ref = before.$ref ?? after.$ref;
  return ref ? change(pointer, "cannot_judge", `The reference ${ref} cannot be followed.`) : [];
}
