import type { Context } from "../../core/contracts/context.ts";
import { misuse } from "../../core/contracts/errors.ts";
import { checkOptionNames } from "../../core/door.ts";
import type { Filters } from "../list/filters.ts";
import { rangePagination } from "../list/pagination.ts";
import type { Pagination } from "../plan/list-parts.ts";
import type { Given, Plan } from "../plan/plan.ts";

/** What react-admin asks for at once when it exports a list. */
const MOST_ROWS = 1000;

interface JsonServerOptions {
  conventions: "json-server";
  pagination: Pagination<true, "_start" | "_end">;
  paramNames: { ordering: "_sort"; direction: "_order"; search: "q" };
  envelope: { results: false };
  strictQuery: true;
}

/**
 * The options with which a resource speaks as json-server does, which is what react-admin's `ra-data-json-server` and
 * Refine's simple REST provider expect. `maxSize` is the most rows in one answer. Default: 1,000.
 *
 * @example
 * const admin = jsonServer();
 * resource(api, "/posts", { ...admin, name: "posts", repository, serializer: Post, filters: ["views"] });
 */
export function jsonServer(options: { maxSize?: number } = {}): JsonServerOptions {
  checkOptionNames(options, ["maxSize"]);
  return {
    conventions: "json-server",
    pagination: rangePagination(options.maxSize ?? MOST_ROWS),
    paramNames: { ordering: "_sort", direction: "_order", search: "q" },
    envelope: { results: false },
    // A filter that was passed over would show an admin every row as if it matched.
    strictQuery: true,
  };
}

/** A resource's `filters`. json-server's clients fetch several items by their keys, so for them the key is always one. */
export function filtersIn(
  { filters = [], conventions, createByPut, repository, name }: Given & { filters?: Filters<string, Context> },
  fields: Plan["fields"],
): Filters<string, Context> {
  if (conventions === undefined) return filters;
  if (conventions !== "json-server")
    misuse(`"${name}" has unknown "conventions". Spread jsonServer() into its options.`);
  if (createByPut) misuse(`With jsonServer(), a PUT changes only what it names. Remove "createByPut" from "${name}".`);
  const key = [...fields].find(([, { stored, writeOnly }]) => stored === repository.key && !writeOnly)?.[0];
  if (!key) return filters;
  return Array.isArray(filters) ? [...new Set([...filters, key])] : { [key]: ["eq"], ...filters };
}
