export { toMany, toOne } from "./access/embed.ts";
export { resourceIndex } from "./actions/resource-index.ts";
export { resource } from "./declare/resource.ts";
export { cursorPagination } from "./list/cursor.ts";
export { offsetPagination, type Pagination, pagePagination } from "./list/pagination.ts";
export { memoryRepository } from "./repository/memory.ts";
export { queryRows } from "./repository/query-rows.ts";
export type { Order, Repository, RowQuery, Rows } from "./repository/repository.ts";
export { sqlRepository } from "./repository/sql.ts";
