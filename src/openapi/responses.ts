import { HttpError } from "../core/contracts/errors.ts";
import type { Renderer } from "../core/contracts/policies.ts";
import type { Route } from "../core/contracts/route.ts";
import type { TwoWaySchema } from "../core/contracts/schema.ts";
import { paramNamesIn } from "../http/path-pattern.ts";
import { statusTitle } from "../http/status.ts";
import type { JsonSchema } from "../values/json-schema.ts";
import { mapValues } from "../values/plain-data.ts";
import { envelopeSchema } from "./envelope.ts";
import { middlewareNotes } from "./middleware-notes.ts";
import type { Registry } from "./registry.ts";
import { refTo, schemaFor } from "./schemas.ts";

/** The Responses Object of a route: its success, and each error that its policies or its handler can give. */
export function responsesOf(
  route: Route,
  version: string | undefined,
  takesBody: boolean,
  schemas: Registry,
): Record<string, unknown> {
  const content = errorContent(route, version, schemas);
  const responses: Record<string, { description: string; [member: string]: unknown }> = {};
  for (const [status, meaning] of errorsOf(route, version, takesBody)) {
    const known = responses[status]?.description;
    const description = known?.includes(meaning) ? known : `${known ?? ""} ${meaning}`.trim();
    responses[status] = {
      description,
      headers: headersOf(route, +status),
      content: +status < 400 ? undefined : content,
    };
  }
  // Where the route does not say, its handler may well answer 201 or 204.
  const isPlain = route.method === "GET" || route.readOnly || (route.response && route.method !== "POST");
  const status = route.status ?? (isPlain ? 200 : "2XX");
  responses[status] = {
    description: "Success.",
    headers: headersOf(route, +status),
    content:
      status === 204 || route.method === "HEAD"
        ? undefined
        : contentOf(route, route.response, +status, version, schemas),
  };
  for (const [own, schema] of Object.entries(route.responses ?? {})) {
    const { description = +own < 300 ? "Success." : statusTitle(+own), content: others } = responses[own] ?? {
      description: undefined,
      content: undefined,
    };
    const all = { ...(others as object), ...contentOf(route, schema, +own, version, schemas) };
    responses[own] = { description, headers: headersOf(route, +own), content: all };
  }
  return {
    ...responses,
    default: { description: "Any other error.", content },
  };
}

function errorsOf(route: Route, version: string | undefined, takesBody: boolean): [string | number, string][] {
  const { authenticators, permissions } = route;
  const challenges = authenticators.some(({ challenge }) => challenge);
  const fromPolicies: [unknown, number, string][] = [
    [route.params || route.query || route.headers, 400, "A parameter is invalid."],
    [takesBody, 400, "The body is missing or malformed."],
    [authenticators.length, challenges ? 401 : 403, "The credential is missing or wrong."],
    [permissions.length, 403, "The caller may not do this."],
    [paramNamesIn(route.path).length > 0 && !route.throws?.[404], 404, "There is nothing at this path."],
    [route.renderers.length, 406, "No media type on offer is acceptable."],
    [version && route.versioning?.describe?.(version).deprecated, 410, "The version has been retired."],
    [takesBody, 413, "The body is too large."],
    [takesBody, 415, "The body's media type is not supported."],
    [route.body, 422, "The body is invalid."],
    [route.throttles.length, 429, "There were too many requests."],
  ];
  return [
    ...fromPolicies.filter(([applies]) => applies).map(([, ...error]) => error),
    ...[...middlewareNotes(route), route].flatMap(({ throws = {} }) => Object.entries(throws)),
  ];
}

function headersOf({ list }: Route, status: number) {
  const header = (name: string, description: string, type = "string") => ({
    [name]: { description, schema: { type } },
  });
  if (status === 200 && list?.paging?.length) return header("Link", "The pages before and after this one.");
  if (status === 201) return header("Location", "The address of what was created.");
  if (status === 401) return header("WWW-Authenticate", "The credentials that are taken.");
  return status === 429 ? header("Retry-After", "The seconds to wait.", "integer") : undefined;
}

/** Examples by name, as OpenAPI has them. */
export function examplesOf(
  values: Record<string, unknown> | undefined,
): Record<string, { value: unknown }> | undefined {
  return values && mapValues(values, (value) => ({ value }));
}

function contentOf(
  route: Route,
  response: TwoWaySchema | undefined,
  status: number,
  version: string | undefined,
  schemas: Registry,
) {
  const { successEnvelope, renderers, versioning } = route;
  const bare = schemaFor(response?.representation ?? response, "output", schemas, version);
  const wrapped = successEnvelope && !(status > 299) ? envelopeSchema(successEnvelope, {}, bare, route, version) : bare;
  const accept = version && versioning?.describe?.(version).accept;
  const examples = response === route.response ? examplesOf(route.openapi?.examples?.response) : undefined;
  const entries = renderers.map((renderer) => [
    accept ? `${renderer.mediaType}; version=${accept}` : renderer.mediaType,
    {
      schema: asRendered(renderer, renderer.envelope === false ? bare : wrapped),
      examples: renderer.format === "json" ? examples : undefined,
    },
  ]);
  // With no renderer the handler gives a `Response` of its own.
  return entries.length ? Object.fromEntries(entries) : { "*/*": { schema: { type: "string", format: "binary" } } };
}

function errorContent(route: Route, version: string | undefined, schemas: Registry) {
  const { errorEnvelope, renderers } = route;
  const problem = refTo(schemas.name("Problem", problemSchema, problemSchema));
  const sample = new HttpError(400, { errors: [{ pointer: "", code: "invalid", detail: "Invalid." }] }).problem;
  const schema = errorEnvelope ? envelopeSchema(errorEnvelope, sample, problem, route, version) : problem;
  const own = renderers.filter(({ errors }) => errors).map((it) => [it.mediaType, { schema: asRendered(it, schema) }]);
  return { [errorEnvelope ? "application/json" : "application/problem+json"]: { schema }, ...Object.fromEntries(own) };
}

/** A schema describes JSON and XML. To OpenAPI 3.1 a table, a page or a stream is text, and the rest is bytes. */
function asRendered({ mediaType, streams }: Renderer, schema: JsonSchema): JsonSchema | undefined {
  if (!streams && /[/+](json|xml|yaml)$/.test(mediaType)) return schema;
  return streams || mediaType.startsWith("text/") ? { type: "string" } : undefined;
}

function problemSchema(): JsonSchema {
  const text = { type: "string" };
  const fieldError = {
    type: "object",
    required: ["pointer", "detail"],
    properties: { pointer: { ...text, description: "A JSON Pointer to the field." }, code: text, detail: text },
  };
  return {
    type: "object",
    description: "Problem details (RFC 9457).",
    required: ["title", "status", "code", "detail"],
    properties: {
      type: { ...text, description: "A page that explains the code." },
      title: text,
      status: { type: "integer" },
      code: { ...text, description: "A stable name for programs to match on." },
      detail: text,
      errors: { type: "array", items: fieldError },
      requestId: text,
    },
    additionalProperties: true,
  };
}
