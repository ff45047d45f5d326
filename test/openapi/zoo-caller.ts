// A user's program. zoo.node.test.ts copies it beside the types that it generates, then checks and runs it.
import createClient from "openapi-fetch";
import type { paths as V1 } from "./v1.ts";
import type { paths as V2 } from "./v2.ts";

type Json = "application/json" | "application/problem+json";

export async function visit(baseUrl: string) {
  const headers = { authorization: "Bearer demo-keeper" };
  const v1 = createClient<V1, Json>({ baseUrl, headers });
  const v2 = createClient<V2, Json>({ baseUrl, headers });

  const created = await v1.POST("/v1/zoos", {
    params: { header: { "Idempotency-Key": "first" } },
    body: { name: "Tern Point", city: "Bergen" },
  });
  const path = { id: created.data?.id ?? 0 };
  const animal = await v2.POST("/v2/zoos/{zoo}/animals", {
    params: { path: { zoo: path.id } },
    body: { name: "Pip", species: "Tern" },
  });
  const header = { "If-Match": created.response.headers.get("etag") ?? "" };
  const renamed = await v1.PATCH("/v1/zoos/{id}", { params: { path, header }, body: { name: "Tern Bay" } });
  const stale = await v1.DELETE("/v1/zoos/{id}", { params: { path, header } });
  const read = await v2.GET("/v2/zoos/{id}", { params: { path } });
  const query = { city__in: ["Bergen", "Oslo"], ordering: ["-name" as const], page_size: 2 };
  const listed = await v1.GET("/v1/zoos", { params: { query } });
  const invalid = await v2.PUT("/v2/zoos/{id}", { params: { path }, body: { name: "", location: "Bergen" } });
  const deleted = await v2.DELETE("/v2/zoos/{id}", { params: { path } });
  const gone = await v2.GET("/v2/zoos/{id}", { params: { path } });

  return {
    created: [created.response.status, created.data?.city],
    animal: [animal.data?.diet, animal.data?.age],
    renamed: renamed.data?.name,
    stale: stale.error?.status,
    read: read.data?.location,
    listed: [listed.data?.count, listed.data?.results.map(({ name }) => name)],
    invalid: invalid.error?.errors?.map(({ pointer }) => pointer),
    deleted: [deleted.response.status, gone.error?.status],
  };
}

/** Never called. */
export function mistakes(v1: ReturnType<typeof createClient<V1, Json>>) {
  // @ts-expect-error Only v2 has this field.
  v1.POST("/v1/zoos", { body: { name: "A", location: "B" } });
  // @ts-expect-error Lists cannot be ordered by this field.
  v1.GET("/v1/zoos", { params: { query: { ordering: ["url"] } } });
  // @ts-expect-error The path's parameter is missing.
  v1.GET("/v1/zoos/{id}");
}
