import type { Route } from "../core/contracts/route.ts";
import { extrasOf, isOptional } from "../core/door.ts";
import { isRead } from "../http/method.ts";
import { paramNamesIn } from "../http/path-pattern.ts";
import { sentJsonSchemaOf } from "../schema/schemas.ts";
import { type JsonSchema, shapeOf } from "../values/json-schema.ts";
import { embedSchema } from "./embed-schema.ts";

export type Part = "params" | "body" | "query" | "headers";

/** Where an argument goes in the request. With no `field` it is the whole body. */
export interface Place {
  part: Part;
  field: string | undefined;
}

export interface Input {
  inputSchema: JsonSchema;
  /** By argument. */
  places: Map<string, Place>;
  /** The body to send when no argument belongs to it. */
  emptyBody?: object;
}

type Field = [name: string, schema: JsonSchema, required: boolean];

/** The fields of a route's path, body and query as one object. Of two with one name, the later gets its part before it. */
export function inputOf(route: Route, refuseRoute: (advice: string) => never, version?: string): Input {
  const properties: Record<string, JsonSchema> = {};
  const required: string[] = [];
  const inputSchema: JsonSchema = { type: "object", properties, required, additionalProperties: false };
  const input: Input = { inputSchema, places: new Map() };

  function add(part: Part, field: string | undefined, schema: JsonSchema, isRequired?: boolean): void {
    // Arguments are JSON, which has no files.
    if ((schema.items ?? schema).format === "binary") {
      if (isRequired) refuseRoute("It needs a file. Leave it out.");
      return;
    }
    let name = field ?? part;
    while (input.places.has(name)) name = `${part}_${name}`;
    input.places.set(name, { part, field });
    properties[name] = schema;
    if (isRequired) required.push(name);
  }

  function describe(part: Part): JsonSchema {
    const described = route[part] ? sentJsonSchemaOf(route[part], "input", version) : {};
    return embedSchema(described ?? refuseRoute(`Give it a "${part}" that has JSON Schema.`), inputSchema, part);
  }

  const params = fieldsIn(describe("params"), inputSchema);
  for (const name of paramNamesIn(route.path)) {
    const own = params.find(([field]) => field === name)?.[1] ?? extrasOf(route).paramSchemas?.[name];
    add("params", name, own ?? { type: "string" }, true);
  }

  if (route.body) {
    if (!route.parsers.some(({ mediaTypes }) => mediaTypes.includes("application/json"))) {
      refuseRoute('Add jsonParser() to its "parsers".');
    }
    const body = describe("body");
    const isNeeded = isOptional(route.body) !== true;
    if (isFlat(body, inputSchema)) {
      for (const [name, schema, must] of fieldsIn(body, inputSchema)) add("body", name, schema, must && isNeeded);
      if (isNeeded) input.emptyBody = {};
    } else add("body", undefined, body, isNeeded);
  }

  for (const [name, schema, must] of fieldsIn(describe("query"), inputSchema)) {
    // A search takes the same parameters in its body as in its query.
    if (!route.list || input.places.get(name)?.part !== "body") add("query", name, schema, must);
  }

  // Any other header may be one that only a proxy is trusted to set, so it must come with the client's own request.
  const headers = [...fieldsIn(describe("headers"), inputSchema), ...notedHeaders(route)];
  for (const name of ["if-match", "idempotency-key"]) {
    const field = headers.find(([own]) => own.toLowerCase() === name);
    if (field) add("headers", name, field[1], field[2]);
  }
  return input;
}

/** A list, a union, or an object that takes any key has no fields to lay beside others. */
function isFlat(schema: JsonSchema, root: JsonSchema): boolean {
  const [only, other] = shapeOf(schema, root);
  return !!only?.properties && !other && !only.additionalProperties && !only.patternProperties;
}

/** Of a union, a field is required if every alternative requires it. */
function fieldsIn(schema: JsonSchema, root: JsonSchema): Field[] {
  const shape = shapeOf(schema, root);
  const names = new Set(shape.flatMap(({ properties = {} }) => Object.keys(properties)));
  return [...names].map((name) => {
    const anyOf = shape.flatMap<JsonSchema>(({ properties }) => properties?.[name] ?? []);
    const isRequired = shape.every(({ required }) => required?.includes(name));
    return [name, anyOf[1] ? { anyOf } : (anyOf[0] as JsonSchema), isRequired];
  });
}

/** The headers of a write that the route and its middleware tell documents about. */
function notedHeaders(route: Route): Field[] {
  const { throws = {} } = route;
  const middleware = route.middleware as readonly { parameters?: Parameter[] }[];
  const noted = isRead(route.method, route) ? [] : middleware.flatMap(({ parameters }) => parameters ?? []);
  if (throws[412])
    noted.push({ name: "if-match", description: "The item's etag, as last read.", required: !!throws[428] });
  return noted.map(({ name, description, required }) => [name, { type: "string", description }, required]);
}

interface Parameter {
  name: string;
  description?: string;
  required: boolean;
}
