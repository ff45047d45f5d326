import { misuse } from "../core/contracts/errors.ts";
import type { Authenticator } from "../core/contracts/policies.ts";
import type { Route } from "../core/contracts/route.ts";
import { extrasOf, isDeprecated, isOptional, pathOf } from "../core/door.ts";
import { isRead } from "../http/method.ts";
import type { JsonSchema } from "../values/json-schema.ts";
import { middlewareNotes, type Parameter } from "./middleware-notes.ts";
import type { Registries, Registry } from "./registry.ts";
import { examplesOf, responsesOf } from "./responses.ts";
import { fieldsOf, schemaFor } from "./schemas.ts";

/** The Operation Object of a route in one version, under the path template `path`. */
export function operationOf(
  route: Route,
  version: string | undefined,
  path: string,
  { schemas, schemes, ids }: Registries,
): Record<string, unknown> {
  const { name, tags, summary, description } = route;
  const { operationId, examples: _, ...extensions } = route.openapi ?? {};
  for (const key of Object.keys(extensions)) {
    if (!key.startsWith("x-"))
      misuse(`"${key}" in the "openapi" of ${route.path} is unknown. Use operationId, examples or x-….`);
  }
  const sent = version ? route.versioning?.describe?.(version) : undefined;
  const required = version !== route.versioning?.default;
  const fixed = (place: string, values: Record<string, string> = {}): Parameter[] =>
    Object.entries(values).map(([name, value]) => ({ name, in: place, required, schema: { enum: [value] } }));

  const parameters = [
    ...pathParameters(route, path, schemas),
    ...[...fieldsOf(route.query, schemas, version)].map(([name, field]) => parameter(name, "query", field)),
    ...[...fieldsOf(route.headers, schemas)].map(([name, field]) => parameter(name, "header", field)),
    ...fixed("query", sent?.query),
    ...fixed("header", sent?.headers),
    ...preconditionOf(route),
    ...middlewareNotes(route).flatMap((notes) => notes.parameters ?? []),
  ];
  const distinct = new Map(parameters.map((each) => [`${each.in} ${each.name}`, each]));
  const requestBody = requestBodyOf(route, schemas);
  return {
    operationId: ids.name(operationId ?? name ?? idFromPath(route), route),
    tags,
    summary: summary ?? `${route.method} ${route.path}`,
    description,
    deprecated: isDeprecated(route) || sent?.deprecated || undefined,
    parameters: distinct.size ? [...distinct.values()] : undefined,
    requestBody,
    responses: responsesOf(route, version, !!requestBody, schemas),
    security: securityOf(route, schemes),
    ...extensions,
  };
}

/** `GET /books/:id` is `getBooksById`. */
function idFromPath({ method, path }: Route): string {
  const words = path.replace(/\/[:*]/g, "/by/").match(/[a-z\d]+/gi) ?? ["root"];
  return method.toLowerCase() + words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join("");
}

function pathParameters(route: Route, path: string, schemas: Registry): Parameter[] {
  const namesIn = (template: string) => template.match(/(?<=\{)\w+/g) ?? [];
  const own = namesIn(pathOf(route, undefined, (name) => `{${name}}`));
  const fields = fieldsOf(route.params, schemas);
  return namesIn(path).map((name, at) =>
    parameter(name, "path", {
      schema: fields.get(own[at] as string)?.schema ??
        extrasOf(route).paramSchemas?.[own[at] as string] ?? { type: "string" },
      required: true,
    }),
  );
}

function preconditionOf({ throws = {} }: Route): Parameter[] {
  const schema = { type: "string", description: "The ETag of the item as it was last read." };
  return throws[412] ? [parameter("If-Match", "header", { schema, required: !!throws[428] })] : [];
}

function parameter(name: string, place: string, field: { schema: Record<string, unknown>; required: boolean }) {
  const { description, deprecated } = field.schema;
  const style = place === "query" && field.schema.type === "object" ? { style: "deepObject", explode: true } : {};
  return { name, in: place, description, deprecated, ...style, ...field };
}

function requestBodyOf({ method, body, parsers, openapi }: Route, schemas: Registry) {
  // Without a schema, the handler may still read `ctx.data()`.
  if (!parsers.length || !(body || /^(POST|PUT|PATCH)$/.test(method))) return undefined;
  const schema = schemaFor(body, "input", schemas);
  const needsFile = [schema, ...(schema.required ?? []).map((key) => schema.properties?.[key])].some(isFile);
  const uploads = parsers.filter(({ upload }) => upload);
  const examples = examplesOf(openapi?.examples?.body);
  const content = (needsFile && uploads.length ? uploads : parsers).flatMap(({ mediaTypes, upload }) =>
    mediaTypes.map((type) => [type, { schema: upload || needsFile ? schema : withoutFiles(schema), examples }]),
  );
  return { required: !!body && isOptional(body) !== true, content: Object.fromEntries(content) };
}

function isFile(schema: JsonSchema | undefined): boolean {
  return (schema?.items ?? schema)?.format === "binary";
}

/** Only an upload can carry a file. */
function withoutFiles(schema: JsonSchema): JsonSchema {
  const members = Object.entries(schema.properties ?? {});
  return members.some(([, member]) => isFile(member))
    ? { ...schema, properties: Object.fromEntries(members.filter(([, member]) => !isFile(member))) }
    : schema;
}

function securityOf(route: Route, schemes: Registry) {
  const { method, authenticators, permissions } = route;
  const scopes = [...new Set(permissions.flatMap((permission) => permission.scopes ?? []))];
  const names = authenticators.flatMap(({ securityScheme: scheme }) =>
    scheme
      ? schemes.name(scheme.scheme ?? scheme.name ?? scheme.type, JSON.stringify(scheme), () => forGenerators(scheme))
      : [],
  );
  if (!names.length) return authenticators.length ? undefined : [];
  // A permission that does not say whether it needs a user is taken to guard writing alone, as most such do.
  const needsUser = permissions.some((permission) => permission.needsUser || !isRead(method, route));
  const ways = [...new Set(names)].map((name) => ({ [name]: scopes }));
  return needsUser || scopes.length ? ways : [...ways, {}];
}

/** Generators know only Basic and Bearer, and send nothing for another word in `Authorization`. */
function forGenerators(scheme: NonNullable<Authenticator["securityScheme"]>): object {
  const { type, scheme: word = "" } = scheme;
  if (type !== "http" || /^(basic|bearer|digest)$/.test(word)) return scheme;
  const description = `"${word.charAt(0).toUpperCase()}${word.slice(1)}", a space and the credential.`;
  return { type: "apiKey", in: "header", name: "Authorization", description };
}
