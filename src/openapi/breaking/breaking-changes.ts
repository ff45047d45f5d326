import { toJson } from "../../values/json.ts";
import { copyData } from "../../values/plain-data.ts";
import { pointerTo } from "../../values/pointer.ts";
import { type CompareSchemas, schemaComparer } from "./compare-schemas.ts";
import { compareSecurity } from "./compare-security.ts";
import type { BreakingChange, Direction, Pair, Part } from "./comparison.ts";
import { change, followed, partOf } from "./comparison.ts";
import { type Operation, operationsIn } from "./operations.ts";
import { type References, referencesOf } from "./references.ts";

/** The two documents, with what has been learnt of their schemas. */
interface Documents extends Pair {
  references: References;
  compare: Record<Direction, CompareSchemas>;
}

/**
 * The ways in which a client of the OpenAPI document `before` may fail against `after`. What cannot be judged is listed too.
 *
 * - A path, method or media type breaks when it is gone, and a success status when it is new or gone.
 * - A parameter or body breaks when it is gone, newly required or narrower, or has another default.
 * - A response breaks when a property or header is gone, optional or wider.
 * - Security breaks when a credential or its scopes are no longer enough.
 *
 * A change in a model is listed once for each request and response that leads to it. `oneOf` is read as `anyOf`, and
 * `servers` are not compared.
 *
 * @example
 * expect(breakingChanges(saved, openApiDocument(api, { title: "Books", version: "v1" }))).toEqual([]);
 */
export function breakingChanges(before: object, after: object): BreakingChange[] {
  if (![partOf(before), partOf(after)].every(({ openapi }) => /^3\./.test(`${openapi}`))) {
    return change("/openapi", "cannot_judge", "Both documents must be OpenAPI 3.");
  }
  const documents = documentsOf(before, after);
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

function documentsOf(before: object, after: object): Documents {
  // A schema is known by its object, so one that stands in two places must become two.
  const pair = { before: copyData(partOf(before)), after: copyData(partOf(after)) };
  const references = referencesOf(pair);
  const comparer = (direction: Direction) => schemaComparer(pair, references, direction);
  return { ...pair, references, compare: { request: comparer("request"), response: comparer("response") } };
}

function compareOperations(operations: Pair<Operation>, documents: Documents): BreakingChange[] {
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

function compareParameters({ before, after }: Pair<Operation>, documents: Documents): BreakingChange[] {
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
      ...documents.compare.request({ before: old.schema, after: now.schema }, `${pointer}/schema`),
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

function compareBodies(bodies: Pair, documents: Documents, pointer: string): BreakingChange[] {
  const isRequired = bodies.after.required && !bodies.before.required;
  return [
    ...(isRequired ? change(pointer, "body_required", "A body is now required.") : []),
    ...compareContent(bodies, documents, "request", pointer),
  ];
}

/** A new error is no break: any client must expect those. A new success is, since it comes in the place of another. */
function compareResponses(responses: Pair, documents: Documents, start: string): BreakingChange[] {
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

function compareHeaders({ before, after }: Pair, documents: Documents, start: string): BreakingChange[] {
  const later = new Map(Object.entries(partOf(after.headers)).map(([name, header]) => [name.toLowerCase(), header]));
  return Object.entries(partOf(before.headers)).flatMap(([name, header]) => {
    const pointer = `${start}/headers${pointerTo(name)}`;
    const [old, now] = [followed(header, documents.before), followed(later.get(name.toLowerCase()), documents.after)];
    if (!later.has(name.toLowerCase()) || (old.required && !now.required))
      return change(pointer, "header_removed", `The header ${name} is no longer promised.`);
    return documents.compare.response({ before: old.schema, after: now.schema }, `${pointer}/schema`);
  });
}

function compareContent(holders: Pair, documents: Documents, direction: Direction, start: string): BreakingChange[] {
  const offered = partOf(holders.after.content);
  const changes = Object.entries(partOf(holders.before.content)).flatMap(([type, old]) => {
    const pointer = `${start}/content${pointerTo(type)}`;
    const now =
      offered[type] ?? (direction === "request" ? (offered[type.replace(/\/.*/, "/*")] ?? offered["*/*"]) : undefined);
    if (!now) return change(pointer, "media_type_removed", `The media type ${type} is gone.`);
    const pair = { before: partOf(old), after: partOf(now) };
    return [
      ...["schema", "itemSchema"].flatMap((key) =>
        documents.compare[direction]({ before: pair.before[key], after: pair.after[key] }, `${pointer}/${key}`),
      ),
      ...unjudged(pair, documents, "encoding", pointer),
    ];
  });
  return [...changes, ...unfollowed(holders, start)];
}

function member({ before, after }: Pair, key: string, documents: Documents): Pair {
  return { before: followed(before[key], documents.before), after: followed(after[key], documents.after) };
}

function unjudged({ before, after }: Pair, documents: Documents, key: string, pointer: string): BreakingChange[] {
  const isAsItWas = !before[key] || documents.references.isUnchanged(before[key], after[key]);
  return isAsItWas ? [] : change(`${pointer}/${key}`, "cannot_judge", `"${key}" has changed, and is not compared.`);
}

function unfollowed({ before, after }: Pair, pointer: string): BreakingChange[] {
  const ref = before.$ref ?? after.$ref;
  return ref ? change(pointer, "cannot_judge", `The reference ${ref} cannot be followed.`) : [];
}
