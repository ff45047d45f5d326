import type { Context } from "../core/contracts/context.ts";
import { misuse } from "../core/contracts/errors.ts";
import type { Route } from "../core/contracts/route.ts";
import { allRoutes, pathOf, warnOfUnknownOptions } from "../core/door.ts";
import { toJson } from "../values/json.ts";
import { MORE_METHODS } from "./more-methods.ts";
import { operationOf } from "./operation.ts";
import { createRegistry, type Registries } from "./registry.ts";

export interface OpenApiOptions {
  title: string;
  description?: string;
  /** The version to describe. Default: the one that a request gets by default, or else the newest. */
  version?: string;
  /** More members of the Info Object, such as `license` and `contact`. */
  info?: Record<string, unknown>;
  /** Origins: paths already hold the base path and the version. Default: wherever the document came from. */
  servers?: readonly { url: string; description?: string }[];
}

/** An OpenAPI 3.1 document, as plain JSON data. */
export type OpenApiDocument = {
  openapi: string;
  info: { title: string; version: string; [member: string]: unknown };
  servers?: { url: string; description?: string }[];
  paths: Record<string, Record<string, Record<string, unknown>>>;
  components: Record<"schemas" | "securitySchemes", Record<string, Record<string, unknown>>>;
};

/**
 * Describes one version of an api. It needs no request, so a build script can call it.
 *
 * @example
 * const document = openApiDocument(api, { title: "Books", version: "v1" });
 */
export function openApiDocument(api: { describe(): readonly Route[] }, options: OpenApiOptions): OpenApiDocument {
  return JSON.parse(documentText(api.describe(), options));
}

/**
 * A handler that answers with the document of the version that the request names. Each is made once.
 *
 * @example
 * api.get("/openapi.json", { permissions: [] }, openApiHandler({ title: "Books" }));
 */
export function openApiHandler(options: OpenApiOptions): (ctx: Context) => Response {
  warnOfUnknownOptions("openApiHandler", options, ["description", "info", "servers", "title", "version"]);
  const made = new Map<string | undefined, string>();
  return (ctx) => {
    const version = options.version ?? ctx.version;
    const others = () => allRoutes(ctx).filter((route) => route !== ctx.route);
    const text = made.get(version) ?? documentText(others(), { ...options, version });
    made.set(version, text);
    return new Response(text, { headers: { "content-type": "application/json" } });
  };
}

function documentText(routes: readonly Route[], options: OpenApiOptions): string {
  const { title, description, info, servers = [{ url: "/" }] } = options;
  const version = chooseVersion(routes, options.version);
  const registries: Registries = { schemas: createRegistry(), schemes: createRegistry(), ids: createRegistry() };
  const paths: OpenApiDocument["paths"] = {};
  const templates = new Map<string, string>();

  for (const route of routes) {
    // With no version asked for, groups that are versioned apart each show their own default.
    const own = route.versioning && (options.version ?? defaultVersion(route));
    const exists = !own || (route.versions ?? route.versioning?.versions)?.includes(own);
    const method = route.method.toLowerCase();
    const isQuery = method === "query" && route.readOnly;
    // OpenAPI 3.1 has no place for a mount, nor for any other method.
    if (!exists || route.hidden || !(isQuery || /^(get|put|post|delete|options|head|patch|trace)$/.test(method)))
      continue;

    // Paths that differ only in the names of their parameters must be one entry, so the first names them for all.
    const outline = pathOf(route, own, () => "{}");
    const path = templates.get(outline) ?? pathOf(route, own, (name) => `{${name}}`);
    templates.set(outline, path);
    paths[path] ??= {};
    if (isQuery) paths[path][MORE_METHODS] ??= { QUERY: operationOf(route, own, path, registries) };
    else paths[path][method] ??= operationOf(route, own, path, registries);
  }

  return toJson({
    openapi: "3.1.1",
    info: { title, description, version: version ?? "1", ...info },
    servers,
    tags: tagsOf(paths),
    paths,
    components: { schemas: registries.schemas.entries(), securitySchemes: registries.schemes.entries() },
  });
}

function tagsOf(paths: OpenApiDocument["paths"]): { name: string; description: string }[] | undefined {
  const operations = Object.values(paths).flatMap((item) => Object.values({ ...item, ...item[MORE_METHODS] }));
  const names = new Set(operations.flatMap((operation) => (operation as { tags?: string[] }).tags ?? []));
  return names.size ? [...names].map((name) => ({ name, description: `Operations on ${name}.` })) : undefined;
}

function chooseVersion(routes: readonly Route[], wanted: string | undefined): string | undefined {
  const known = new Set(routes.flatMap(({ versioning }) => versioning?.versions ?? []));
  if (wanted && known.size && !known.has(wanted)) {
    misuse(`There is no version "${wanted}" to describe. Use one of: ${[...known].join(", ")}.`);
  }
  return wanted ?? routes.map(defaultVersion).find(Boolean);
}

function defaultVersion({ versioning }: Route): string | undefined {
  return versioning?.default ?? versioning?.versions.at(-1);
}
