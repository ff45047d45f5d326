import { createApi } from "restline";
import { apiKeyAuth } from "restline/auth";
import { formatInUrl } from "restline/middleware";
import { listing, memoryRepository, resource } from "restline/resource";
import { boolean, integer, serializer, string } from "restline/serializer";
import { fromQuery, versionAdapters, versioning } from "restline/versioning";
import { describe, expect, test } from "vitest";
import { read } from "../support/call.ts";

const Post = serializer({ id: integer(), title: string(), views: integer(), signed: string(), signed_in: boolean() });
const rows = [1, 2, 3].map((id) => ({ id, title: `Post ${id}`, views: id * 14, signed: "x", signed_in: true }));
const shared = { filters: ["id", "title", "views", "signed"], search: ["title"], ordering: ["views"] };

function apiWith(options = {}, apiOptions = {}) {
  const api = createApi(apiOptions);
  const repository = memoryRepository({ rows });
  resource(api, "/posts", { name: "posts", repository, serializer: Post, bulkDelete: true, ...shared, ...options });
  api.get("/plain", listing({ response: Post, ...shared, ...options }), () => rows);
  return async (path, init) => {
    const { body } = await read(api, path, init);
    return body.results?.map(({ id }) => id) ?? body.detail;
  };
}

describe.each(["/posts", "/plain"])("%s", (path) => {
  test.each([
    ["views_gte=28", [2, 3]],
    ["views_gt=14&views_lt=42", [2]],
    ["title_like=t 3", [3]],
    ["id_in=1,3", [1, 3]],
    ["id=1&id=3", [1, 3]],
    ["id[]=1&id[]=3&views_ne=14", [3]],
    ["signed_in=true", [1, 2, 3]],
    ["id=1&id=x", expect.stringContaining("whole number")],
    ["views=14&views=28", expect.stringContaining("once")],
    ["views_gte=1&views__gte=2", expect.stringContaining("once")],
    ["title_gte=a", expect.stringContaining("no such filter")],
  ])("?%s", async (query, outcome) => {
    expect(await apiWith()(`${path}?${query}`)).toEqual(outcome);
  });

  test.each([
    ["veiws=14", 'Did you mean "views"?'],
    ["veiws__gte=14", 'Did you mean "views__gte"?'],
    ["pagesize=2", 'Did you mean "page_size"?'],
    ["Search=a", 'Did you mean "search"?'],
    ["colour=", "There is no such parameter."],
    ["signed_in=true", "There is no such parameter."],
  ])("with strictQuery, ?%s is refused", async (query, advice) => {
    expect(await apiWith()(`${path}?${query}`)).toEqual([1, 2, 3]);
    expect(await apiWith({ strictQuery: true })(`${path}?${query}`)).toContain(advice);
  });

  test("a strict list takes an empty input, and what other parts of the api read", async () => {
    const get = apiWith(
      { strictQuery: true, adapters: versionAdapters({ v1: { renamed: { hits: "views" } } }) },
      {
        authenticators: [apiKeyAuth({ query: "key", verify: () => ({ id: 1 }) })],
        middleware: [formatInUrl()],
        versioning: versioning({ versions: ["v1", "v2"], default: "v2", from: [fromQuery()] }),
      },
    );
    expect(await get(`${path}?key=k&format=json&version=v1&title=&hits_gte=28`)).toEqual([2, 3]);
    expect(await get(`${path}?key=k&version=v1&hist=28`)).toContain('Did you mean "hits"?');
  });
});
