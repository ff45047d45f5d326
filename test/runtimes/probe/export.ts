// An export whose third batch fails, as each runtime serves it.
import { createApi } from "../../../src/index.ts";
import { memoryRepository, resource } from "../../../src/resource/index.ts";
import { integer, serializer } from "../../../src/serializer/index.ts";

const api = createApi({ onError() {} });
const stored = memoryRepository({ rows: Array.from({ length: 9 }, (_, at) => ({ id: at + 1 })) });

async function find(query) {
  await new Promise((wake) => setTimeout(wake, 20));
  const rows = await stored.find(query, undefined);
  if (rows[0]?.id === 7) throw new Error("The database has gone.");
  return rows;
}

resource(api, "/rows", {
  name: "rows",
  repository: { ...stored, find },
  serializer: serializer({ id: integer() }),
  filters: ["id"],
  bulkExport: { batchSize: 3 },
});

const port = Number(globalThis.process?.env.PORT);
if ("Deno" in globalThis) globalThis.Deno.serve({ port, hostname: "127.0.0.1" }, api.fetch);
else if ("Bun" in globalThis) globalThis.Bun.serve({ port, hostname: "127.0.0.1", fetch: api.fetch });

export default "Bun" in globalThis ? undefined : api;
