// Runs on the machine's own Node, which may be as old as 20. It prints an invoice that was written with its relations.
import { createApi } from "restline";
import { memoryRepository, resource } from "restline/resource";
import { decimal, integer, owned, related, relatedMany, serializer, string } from "restline/serializer";

const api = createApi();
const id = integer({ readOnly: true });
const Tag = serializer({ id, name: string() });
const tags = resource(api, "/tags", { name: "tags", repository: memoryRepository(), serializer: Tag });
resource(api, "/invoices", {
  name: "invoices",
  repository: memoryRepository(),
  serializer: serializer({
    id,
    mainTag: related(tags, { source: "tagId" }),
    tags: relatedMany(tags, { through: memoryRepository(), from: "invoiceId", to: "tagId" }),
    lines: owned(serializer({ id, price: decimal() }), { repository: memoryRepository(), from: "invoiceId" }),
  }),
  expand: ["mainTag"],
});

await post("/tags", { name: "urgent" });
console.log(await post("/invoices?expand=mainTag", { mainTag: 1, tags: [1], lines: [{ price: "12.5" }] }));

async function post(path, body) {
  const init = { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(body) };
  return (await api.fetch(new Request(`https://api.test${path}`, init))).text();
}
