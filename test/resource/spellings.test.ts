import { createClient } from "restline/client";
import { csvRenderer, jsonRenderer } from "restline/renderers";
import { memoryRepository, pagePagination, resource } from "restline/resource";
import { dateTime, integer, serializer, string } from "restline/serializer";
import { expect, test } from "vitest";
import { openApi, pointers } from "./zoo.ts";

const { api, send, names } = openApi({ renderers: [jsonRenderer(), csvRenderer()] });
resource(api, "/zoos", {
  name: "zoos",
  repository: memoryRepository({
    rows: ["Oslo", "Washington, DC", "Osaka"].map((city, at) => ({
      id: at + 1,
      name: "abc"[at],
      city,
      price: 4 + at,
      at: `2026-02-1${at}T12:00:00.000Z`,
    })),
  }),
  serializer: serializer({ id: integer(), name: string(), city: string(), price: integer(), at: dateTime() }),
  filters: ["city", "price", "at"],
  ordering: ["price"],
  pagination: pagePagination({ size: 2 }),
});

test.for([
  ["city[]=Oslo", "a"],
  ["city__in[]=Washington, DC", "b"],
  ["city[in][1]=Osaka&city[in][0]=Oslo", "ac"],
  ["ordering[]=-price", "cb"],
  ["price[lt]=5", "a"],
  ["price.gte=5&price[lt]=6", "b"],
  ["ordering=-id", "cb"],
  ["at__gte=2026-02-11", "bc"],
  ["city__icontains=OS", "ac"],
  ["city__startswith=Osa", "c"],
  ["price__range=5,9", "bc"],
  ["page=last", "c"],
])("?%s gives %s", async ([query, expected]) => {
  expect((await names(`/zoos?${query}`)).join("")).toBe(expected);
});

test.for([
  ["price[near]=5", "/price__near"],
  ["price__range=5", "/price__range"],
  ["city[]=a&city[]=b", "/city"],
  ["page[size]=1", "/page__size"],
  ["price=null", "/price"],
])("?%s is a 400 that names it", async ([query, pointer]) => {
  expect(pointers(await send("GET", `/zoos?${query}`))).toEqual([pointer]);
});

test("the typed client's lists arrive as they are", async () => {
  const client = createClient({ baseUrl: "https://api.test", fetch: api.fetch });
  const count = async (city__in) => (await client.get("/zoos", { query: { city__in } })).count;
  expect([await count(["Washington, DC"]), await count([]), await count(["Oslo", "Osaka"])]).toEqual([1, 0, 2]);
});

test("an empty list as CSV is its header row", async () => {
  const csv = async (query) => (await send("GET", `/zoos?price=0${query}`, undefined, { accept: "text/csv" })).body;
  expect([await csv(""), await csv("&fields=id,city")]).toEqual(["id,name,city,price,at\r\n", "id,city\r\n"]);
});
