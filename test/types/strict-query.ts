import { createApi } from "restline";
import { createClient } from "restline/client";
import { cursorPagination, jsonServer, listing, memoryRepository, resource } from "restline/resource";
import { choice, integer, serializer, string } from "restline/serializer";

const api = createApi();
const Post = serializer({ id: integer(), title: string(), views: integer(), status: choice(["draft", "sent"]) });
const shared = { repository: memoryRepository<{ id: number }>(), serializer: Post };

const routes = {
  posts: resource(api, "/posts", {
    ...shared,
    name: "posts",
    filters: ["views", "status"],
    search: ["title"],
    strictQuery: true,
    bulkExport: true,
  }),
  feed: resource(api, "/feed", {
    ...shared,
    name: "feed",
    filters: { status: ["eq"], tag: (value) => ({ field: "title", op: "contains", value }) },
    pagination: cursorPagination({ params: { cursor: "after" } }),
    paramNames: { ordering: "sort" },
    strictQuery: true,
  }),
  admin: resource(api, "/admin", { ...shared, ...jsonServer(), name: "admin", filters: ["views"], search: ["title"] }),
  open: resource(api, "/open", { ...shared, name: "open", filters: ["views"] }),
  plain: api.get("/plain", listing({ response: Post, filters: ["status"], strictQuery: true }), () => []),
};
const client = createClient<typeof routes>({ baseUrl: "https://api.test" });

await client.get("/posts", { query: { views__gte: 3, status: "sent", search: "a", page: 2, ordering: "-id" } });
await client.get("/posts", { query: { status__in: ["draft", "sent"], fields: ["id"] } });
await client.get("/posts", { query: { status__in: "draft,sent" } });
// @ts-expect-error A misspelt filter.
await client.get("/posts", { query: { veiws: 3 } });
// @ts-expect-error One beside a right one.
await client.get("/posts", { query: { views: 3, views__gtee: 3 } });
// @ts-expect-error A field that is no filter.
await client.get("/posts", { query: { title: "a" } });
// @ts-expect-error A wrong choice.
await client.get("/posts", { query: { status: "snet" } });
// @ts-expect-error One in a list.
await client.get("/posts", { query: { status__in: ["draft", "snet"] } });

(await client.get("/posts/export", { query: { status: "sent" } }))[0]?.title satisfies string | undefined;
// @ts-expect-error An export has no pages.
await client.get("/posts/export", { query: { page: 2 } });

await client.get("/feed", { query: { tag: "a", status: "draft", after: "x", page_size: 5, sort: "id" } });
// @ts-expect-error It has another name here.
await client.get("/feed", { query: { cursor: "x" } });
// @ts-expect-error This list has no search.
await client.get("/feed", { query: { search: "x" } });

(await client.get("/admin", { query: { _start: 0, _end: 5, _sort: "id", id: [1, 2], views_gte: 1, q: "a" } })).length;
(await client.delete("/admin/:id", { params: { id: 1 } })).title satisfies string;
await client.get("/open", { query: { anything: 1 } });

await client.get("/plain", { query: { status: "sent", page: 1 } });
// @ts-expect-error A wrong choice.
await client.get("/plain", { query: { status: "snet" } });
