import { misuse, refuse } from "../../core/contracts/errors.ts";
import type { JsonSchema } from "../../http/json-schema.ts";
import type { AnyRow, Order, Rows } from "../repository/repository.ts";

/** Cuts a list into pages. */
export interface Pagination<Counts extends boolean = boolean> {
  /** Its query parameters as JSON Schemas, by which they are checked, converted and documented. */
  params: Record<string, JsonSchema>;
  /** Whether its pages have a `count`. */
  counts: Counts;
  /** Its links hold the values that the rows are ordered by. */
  showsOrder?: boolean;
  /** `orderBy` ends in the repository's key, so it leaves no ties. */
  page(rows: Rows, orderBy: readonly Order[], query: Record<string, unknown>): Promise<Slice>;
}

export interface Slice {
  results: AnyRow[];
  count?: number;
  /** The query parameters to change for the neighbouring page, if there is one. `undefined` removes a parameter. */
  next?: Record<string, string | number | undefined>;
  previous?: Record<string, string | number | undefined>;
}

export interface PaginationOptions<Param extends string> {
  /** Rows in a page unless the client asks for another number. Default: 20. */
  size?: number;
  /** A client that asks for more gets this many. Default: 100, or `size` if that is more. */
  maxSize?: number;
  /** Other names for the query parameters. */
  params?: { [Name in Param]?: string };
}

/**
 * Pages by number: `?page=2&page_size=50`. It is the default.
 *
 * @example
 * resource(api, "/zoos", { name: "zoos", repository, serializer, pagination: pagePagination({ size: 50 }) });
 */
export function pagePagination(options: PaginationOptions<"page" | "size"> = {}): Pagination<true> {
  const { page: pageParam = "page", size: sizeParam = "page_size" } = options.params ?? {};
  const { schema, sizeOf } = pageSize(options);
  return {
    counts: true,
    params: { [pageParam]: { type: "integer", minimum: 1, default: 1 }, [sizeParam]: schema },
    async page(rows, orderBy, query) {
      const page = (query[pageParam] ?? 1) as number;
      const limit = sizeOf(query[sizeParam]);
      const { results, count } = await window(rows, orderBy, limit, (page - 1) * limit);
      const last = Math.max(1, Math.ceil(count / limit));
      if (page > last) refuse(404, "page_not_found", `There is no page ${page}. The last is ${last}.`);
      return {
        results,
        count,
        next: page < last ? { [pageParam]: page + 1 } : undefined,
        previous: page > 1 ? { [pageParam]: page > 2 ? page - 1 : undefined } : undefined,
      };
    },
  };
}

/**
 * Pages by position: `?limit=50&offset=100`.
 *
 * @example
 * resource(api, "/zoos", { name: "zoos", repository, serializer, pagination: offsetPagination({ maxSize: 500 }) });
 */
export function offsetPagination(options: PaginationOptions<"limit" | "offset"> = {}): Pagination<true> {
  const { limit: limitParam = "limit", offset: offsetParam = "offset" } = options.params ?? {};
  const { schema, sizeOf } = pageSize(options);
  return {
    counts: true,
    params: { [limitParam]: schema, [offsetParam]: { type: "integer", minimum: 0, default: 0 } },
    async page(rows, orderBy, query) {
      const offset = (query[offsetParam] ?? 0) as number;
      const limit = sizeOf(query[limitParam]);
      const { results, count } = await window(rows, orderBy, limit, offset);
      const before = Math.min(offset, count) - limit;
      return {
        results,
        count,
        next: offset + limit < count ? { [offsetParam]: offset + limit } : undefined,
        previous: offset ? { [offsetParam]: before > 0 ? before : undefined } : undefined,
      };
    },
  };
}

export function pageSize(options: PaginationOptions<never>): { schema: JsonSchema; sizeOf(asked: unknown): number } {
  const { size = Math.min(20, options.maxSize ?? 20), maxSize = Math.max(100, size) } = options;
  if (!Number.isInteger(size) || !Number.isInteger(maxSize) || size < 1 || size > maxSize) {
    misuse(`A page cannot have size ${size} and maxSize ${maxSize}. Use whole numbers with 1 <= size <= maxSize.`);
  }
  return {
    schema: { type: "integer", minimum: 1, default: size, description: `Items in a page, up to ${maxSize}.` },
    sizeOf: (asked) => Math.min((asked ?? size) as number, maxSize),
  };
}

async function window(rows: Rows, orderBy: readonly Order[], limit: number, offset: number) {
  const [results, count] = await Promise.all([
    rows.find({ orderBy, limit, offset: Math.min(offset, Number.MAX_SAFE_INTEGER) }),
    rows.count(),
  ]);
  return { results, count };
}
