import { createApi } from "restline";
import { createClient } from "restline/client";
import { listing, memoryRepository, resource } from "restline/resource";
import { integer, serializer, string } from "restline/serializer";
import { fromHeader, rollingVersioning } from "restline/versioning";

const api = createApi({
  versioning: rollingVersioning({
    versions: ["v1"],
    from: [fromHeader()],
    pinned: (user: { pin?: string }) => user.pin,
  }),
});
const Book = serializer({ id: integer({ readOnly: true }), title: string() });
const repository = memoryRepository<{ id: number; title: string }>();
const options = listing({ response: Book, filters: ["title"], ordering: ["id"] });

const plain = api.get("/array", options, () => [{ id: 1, title: "Emma" }]);
api.get("/stored", { ...options, name: "stored" }, async () => repository);
// @ts-expect-error These are no books.
api.get("/wrong", options, () => [{ id: "1" }]);
// @ts-expect-error A book has no such field.
listing({ response: Book, ordering: ["year"] });
const found = api.query(
  "/find",
  listing({ response: Book, filters: { id: ["in"] }, bodySearch: true }),
  () => repository,
);
const books = resource(api, "/books", {
  name: "books",
  repository,
  serializer: Book,
  bodySearch: true,
  extra: (on) => ({ top: on.collection("GET", "/top", options, (_, rows) => rows) }),
});

const client = createClient<[typeof plain, typeof found, typeof books]>({ baseUrl: "/" });
(await client.get("/array")).results satisfies { title: string }[];
(await client.query("/find", { body: { id__in: [1] } })).count satisfies number;
(await client.post("/books/search", { body: { id: { gt: 1 } } })).results satisfies { id: number }[];
(await client.get("/books/top")).results satisfies { id: number }[];
