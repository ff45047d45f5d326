import type { Route } from "../core/contracts/route.ts";
import { type Html, html } from "../values/html.ts";
import type { JsonSchema } from "../values/json-schema.ts";
import type { Data } from "../values/plain-data.ts";
import { operationOf } from "./operation.ts";
import { createRegistry } from "./registry.ts";

/** What is read here of a Responses Object. */
type Responses = Record<string, { description: string; content?: Record<string, { schema?: JsonSchema }> }>;

/**
 * Shows each route's response schema and errors in the browsable API, as its OpenAPI document has them.
 *
 * @example
 * browsableRenderer({ reference: responseReference() });
 */
export function responseReference(): (here: readonly { route: Route }[], ctx: { version?: string }) => Html {
  return (here, { version }) => {
    const routes = here.map(({ route }) => route).filter(({ method }) => method !== "*");
    const readsFirst = routes.toSorted((one, other) => Number(other.method === "GET") - Number(one.method === "GET"));
    return html`${readsFirst.map(
      (route) => html`<details class="card">
<summary><b class="method ${route.method}">${route.method}</b> Responses and errors</summary>
<dl>${statusesOf(route, route.versioning && version)}</dl></details>`,
    )}`;
  };
}

/** Each status with its meaning. Errors share one format, so only a schema that the route declares is spelt out. */
function statusesOf(route: Route, version: string | undefined): Html[] {
  const registries = { schemas: createRegistry(), schemes: createRegistry(), ids: createRegistry() };
  const { default: _, ...responses } = operationOf(route, version, route.path, registries).responses as Responses;
  const inOrder = Object.entries(responses).sort(([one], [other]) => (one < other ? -1 : 1));
  return inOrder.map(([status, { description, content = {} }]) => {
    const json = Object.entries(content).find(([type]) => type.startsWith("application/json"))?.[1];
    const isDeclared = status.startsWith("2") || !!route.responses?.[Number(status)];
    const outline = outlineOf(isDeclared ? json?.schema : undefined, registries.schemas.entries(), []);
    return html`<dt><b class="status s${status[0]}">${status}</b></dt>
<dd>${description}${outline !== "any" && html`<pre>${outline}</pre>`}</dd>`;
  });
}

/** A schema written much like a TypeScript type. `within` names the components that led here, so that one which holds itself ends. */
function outlineOf(schema: JsonSchema | undefined, components: Data, within: string[], indent = ""): string {
  const { $ref, anyOf, oneOf, allOf, ...own } = schema ?? {};
  const name = $ref?.split("/").at(-1);
  if (name && within.includes(name)) return name;
  const inner = (part: JsonSchema | undefined, deeper = indent) =>
    outlineOf(part, components, name ? [...within, name] : within, deeper);
  if (name) return inner(components[name] as JsonSchema | undefined);
  if (own.enum || "const" in own) return (own.enum ?? [own.const]).map((value) => JSON.stringify(value)).join(" | ");
  const parts = anyOf ?? oneOf ?? allOf;
  if (parts) return [...(own.properties ? [own] : []), ...parts].map((part) => inner(part)).join(allOf ? " & " : " | ");
  const types = [own.type ?? (own.properties ? "object" : "any")].flat().map((type) => {
    if (type === "array") return `[${(own.prefixItems ?? [own.items]).map((item) => inner(item)).join(", ")}]`;
    if (type === "object" && own.properties) return `{\n${membersOf(own, `${indent}  `, inner)}${indent}}`;
    return type === "string" && own.format ? `${type} (${own.format})` : type;
  });
  return types.join(" | ");
}

function membersOf(
  { properties = {}, required = [] }: JsonSchema,
  indent: string,
  outline: (member: JsonSchema, indent: string) => string,
): string {
  const lines = Object.entries(properties).map(([name, member]) => {
    const note = member.description ? ` // ${`${member.description}`.replaceAll("\n", " ")}` : "";
    return `${indent}${name}${required.includes(name) ? "" : "?"}: ${outline(member, indent)}${note}\n`;
  });
  return lines.join("");
}
