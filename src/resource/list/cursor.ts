import type { Condition } from "../../core/contracts/condition.ts";
import { warnOfUnknownOptions } from "../../core/door.ts";
import type { Pagination } from "../plan/list-parts.ts";
import type { AnyRow, Order } from "../repository/repository.ts";
import { decodeCursor, encodeCursor } from "./cursor-format.ts";
import { type Named, type PaginationOptions, pageSize } from "./pagination.ts";

/**
 * Pages from the last row seen: `?cursor=…&page_size=50`. With an index on the ordering, every page costs the same,
 * and a walk skips and repeats nothing while other rows come and go. There is no count.
 *
 * @example
 * resource(api, "/events", { name: "events", repository, serializer, pagination: cursorPagination() });
 */
export function cursorPagination<const Renamed extends { cursor?: string; size?: string } = object>(
  options: PaginationOptions<"cursor" | "size", Renamed> = {},
): Pagination<false, NoInfer<Named<Renamed, "cursor"> | Named<Renamed, "size", "page_size">>> {
  warnOfUnknownOptions("cursorPagination", options, ["maxSize", "params", "size"]);
  const { cursor: cursorParam = "cursor", size: sizeParam = "page_size" } = options.params ?? {};
  const { schema, sizeOf } = pageSize(options);
  return {
    counts: false,
    showsOrder: true,
    params: { [cursorParam]: { type: "string", description: "From a link to another page." }, [sizeParam]: schema },
    async page(rows, orderBy, query) {
      const size = sizeOf(query[sizeParam]);
      const text = query[cursorParam] as string | undefined;
      const { backward = false, values = [], fields = [] } = text ? decodeCursor(text, orderBy, cursorParam) : {};
      const walk = orderBy.map((order) => ({ ...order, descending: !!order.descending !== backward }));
      const held = walk.filter(({ field }) => fields.includes(field));

      // One row more than a page tells whether there is another.
      let found: AnyRow[] = [];
      for (const where of values.length ? rangesAfter(held, values) : [true]) {
        if (found.length > size) break;
        found = found.concat(await rows.find({ where, orderBy: walk, limit: size + 1 - found.length }));
      }
      const results = found.slice(0, size);
      const link = (row: AnyRow | undefined, turned: boolean) => ({
        [cursorParam]: encodeCursor(orderBy, turned, row),
      });
      const onward = found.length > size ? link(results.at(-1), backward) : undefined;
      const back = values.length ? link(results[0], !backward) : undefined;
      return backward
        ? { results: results.reverse(), next: back, previous: onward }
        : { results, next: onward, previous: back };
    },
  };
}

/**
 * The rows after a position, as ranges that follow each other: first the ties, then the rest.
 * Each is one seek in an index. Joined by OR they would make the database scan all that lies before them.
 */
function rangesAfter(orderBy: readonly Order[], values: readonly unknown[]): Condition[] {
  const positions = orderBy.map(({ field, as }, at) => ({
    field,
    value: values[at],
    position: true,
    ...(as && { as }),
  }));
  const ties = positions.map((position): Condition => ({ ...position, op: "eq" }));
  const levels = positions.map((position, at) => {
    const { field, value } = position;
    const descending = orderBy[at]?.descending;
    const ranges: Condition[] = [];
    if (value !== null) ranges.push({ ...position, op: descending ? "lt" : "gt" });
    else if (!descending) ranges.push({ field, op: "ne", value });
    // The last field is the key, which is never null.
    if (value !== null && descending && at < orderBy.length - 1) ranges.push({ field, op: "eq", value: null });
    return ranges.map((range) => ({ and: [...ties.slice(0, at), range] }));
  });
  return levels.reverse().flat();
}
