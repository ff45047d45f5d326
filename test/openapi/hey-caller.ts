// Copied beside the client that hey-api generates from the zoo's document, where it is type-checked and run.
import { client } from "./client/client.gen.ts";
import { animalsCreate, animalsRetrieve, zoosCreate, zoosDelete, zoosList } from "./client/index.ts";

export async function visit(baseUrl: string) {
  client.setConfig({ baseUrl, auth: "demo-keeper" });
  const throwOnError = true;
  const { data: zoo } = await zoosCreate({ body: { name: "Generated", location: "Bodø" }, throwOnError });
  if (typeof zoo === "string") throw new Error("The answer is no JSON.");
  const { data: made } = await animalsCreate({
    path: { zoo: zoo.id },
    body: { name: "Ask", species: "Elk" },
    throwOnError,
  });
  const { data: animal } = await animalsRetrieve({ path: { zoo: zoo.id, id: made.id }, throwOnError });
  const { data: page } = await zoosList({ query: { location__in: ["Bodø", "Nowhere"] }, throwOnError });
  const { response } = await zoosDelete({ path: { id: zoo.id } });
  return [animal.name, page.count, response?.status];
}
