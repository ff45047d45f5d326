import { misuse, refuse } from "../../core/contracts/errors.ts";
import { warnOfUnknownOptions } from "../../core/door.ts";
import type { JsonSchema } from "../../values/json-schema.ts";
import type { Pagination } from "../plan/list-parts.ts";
import type { Order, Rows } from "../repository/repository.ts";
import { refuseParam } from "./params.ts";

export interface PaginationOptions<Param extends string, Renamed = object> {
  /** Rows in a page unless the client asks for another number. Default: 20. */
  size?: number;
  /** A client that asks for more gets this many. Default: 100, or `size` if that is more. */
  maxSize?: number;
  /** Other names for the query parameters. */
  params?: Renamed & { [Name in Param]?: string };
}

/** A parameter's name: the one that `params` gives it, or else the usual one. */
export type Named<Renamed, Param, Usual = Param> = Param extends keyof Renamed ? Renamed[Param] & string : Usual;

interface Counting {
  /** Adds `rel="last"` to `Link` on every page but the last, where there is a count. */
  lastLink?: boolean;
}

/**
 * Pages by number: `?page=2&page_size=50`. It is the default.
 *
 * @example
 * resource(api, "/zoos", { name: "zoos", repository, serializer, pagination: pagePagination({ size: 50 }) });
 */
export function pagePagination<const Renamed extends { page?: string; size?: string } = object>(
  options: PaginationOptions<"page" | "size", Renamed> & Counting = {},
): Pagination<true, NoInfer<Named<Renamed, "page"> | Named<Renamed, "size", "page_size">>> {
  warnOfUnknownOptions("pagePagination", options, ["lastLink", "maxSize", "params", "size"]);
  const { page: pageParam = "page", size: sizeParam = "page_size" } = options.params ?? {};
  const { schema, sizeOf } = pageSize(options);
  return {
    counts: true,
    params: { [pageParam]: { type: "integer", minimum: 1, default: 1, "x-also": "last" }, [sizeParam]: schema },
    async page(rows, orderBy, query, needsCount = true) {
      const limit = sizeOf(query[sizeParam]);
      const lastOf = (count: number) => Math.max(1, Math.ceil(count / limit));
      const page = query[pageParam] === "last" ? lastOf(await rows.count()) : ((query[pageParam] ?? 1) as number);
      const { results, count, hasMore } = await window(rows, orderBy, limit, (page - 1) * limit, needsCount);
      if (page > 1 && !results.length) {
        refuse(
          404,
          "page_not_found",
          `There is no page ${page}.${count === undefined ? "" : ` The last is ${lastOf(count)}.`}`,
        );
      }
      return {
        results,
        count,
        next: hasMore ? { [pageParam]: page + 1 } : undefined,
        previous: page > 1 ? { [pageParam]: page > 2 ? page - 1 : undefined } : undefined,
        last: options.lastLink && hasMore && count ? { [pageParam]: lastOf(count) } : undefined,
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
export function offsetPagination<const Renamed extends { limit?: string; offset?: string } = object>(
  options: PaginationOptions<"limit" | "offset", Renamed> & Counting = {},
): Pagination<true, NoInfer<Named<Renamed, "limit" | "offset">>> {
  warnOfUnknownOptions("offsetPagination", options, ["lastLink", "maxSize", "params", "size"]);
  const { limit: limitParam = "limit", offset: offsetParam = "offset" } = options.params ?? {};
  const { schema, sizeOf } = pageSize(options);
  return {
    counts: true,
    params: { [limitParam]: schema, [offsetParam]: { type: "integer", minimum: 0, default: 0 } },
    async page(rows, orderBy, query, needsCount = true) {
      const offset = (query[offsetParam] ?? 0) as number;
      const limit = sizeOf(query[limitParam]);
      const { results, count, hasMore } = await window(rows, orderBy, limit, offset, needsCount);
      const before = Math.min(offset, count ?? offset) - limit;
      return {
        results,
        count,
        next: hasMore ? { [offsetParam]: offset + limit } : undefined,
        previous: offset ? { [offsetParam]: before > 0 ? before : undefined } : undefined,
        // It is the page that following `next` ends on.
        last:
          options.lastLink && hasMore && count
            ? { [offsetParam]: count - 1 - ((count - 1 - offset) % limit) }
            : undefined,
      };
    },
  };
}

/** Pages as json-server does: `?_start=20&_end=30`. A range that is too long is refused, since a short one would leave gaps. */
export function rangePagination(maxSize: number): Pagination<true, "_start" | "_end"> {
  if (!Number.isInteger(maxSize) || maxSize < 1) misuse('Set "maxSize" to a whole number, 1 or more.');
  const description = `The position after the last item, at most ${maxSize} past _start.`;
  return {
    counts: true,
    params: { _start: { type: "integer", minimum: 0, default: 0 }, _end: { type: "integer", minimum: 0, description } },
    async page(rows, orderBy, query) {
      const start = (query._start ?? 0) as number;
      const limit = query._end === undefined ? maxSize : (query._end as number) - start;
      if (limit < 1 || limit > maxSize) refuseParam("_end", `Must be 1 to ${maxSize} more than _start.`);
      const { results, count, hasMore } = await window(rows, orderBy, limit, start, true);
      return {
        results,
        count,
        next: hasMore ? { _start: start + limit, _end: start + 2 * limit } : undefined,
        previous: start ? { _start: Math.max(0, start - limit), _end: start } : undefined,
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

/** A count reads every row, and D1 bills those. Without one, a row more than the page tells whether there is another. */
async function window(rows: Rows, orderBy: readonly Order[], limit: number, offset: number, needsCount: boolean) {
  const [found, count] = await Promise.all([
    rows.find({ orderBy, limit: needsCount ? limit : limit + 1, offset: Math.min(offset, Number.MAX_SAFE_INTEGER) }),
    needsCount ? rows.count() : undefined,
  ]);
  return {
    results: found.slice(0, limit),
    count,
    hasMore: count === undefined ? found.length > limit : offset + limit < count,
  };
}
