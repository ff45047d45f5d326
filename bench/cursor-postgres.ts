// What a cursor's page costs on Postgres, in a table of 100,000 rows and in one of 1,000,000: the whole request.
import pg from "pg";
import { createApi } from "../src/index.ts";
import { cursorPagination, resource, sqlRepository } from "../src/resource/index.ts";
import { columnFields, serializer } from "../src/serializer/index.ts";
import { startPostgres } from "../test/support/postgres.ts";
import { interleave, printTable, ratio, summary } from "./samples.ts";

const SIZES = [100_000, 1_000_000];
const REQUESTS = 20;

const columns = {
  id: "text",
  age: { type: "integer", nullable: false },
  weight: { type: "real", nullable: false },
  name: { type: "text", nullable: false },
  born: { type: "time", nullable: false },
  size: { type: "text", nullable: false },
} as const;
const fields = Object.keys(columns) as (keyof typeof columns)[];
const TITLES = { id: "a text key", age: "integer", weight: "real", name: "text", born: "timestamptz", size: "an enum" };

const server = await startPostgres();
const pool = new pg.Pool({ connectionString: server.url });
try {
  await pool.query("CREATE TYPE size AS ENUM ('small', 'medium', 'large')");
  const tables = await Promise.all(SIZES.map(apiWith));
  const lines = [["ordered by", "100,000 rows", "1,000,000 rows", "ratio"]];
  for (const field of fields) {
    const entrants: Record<string, () => Promise<number>> = {};
    for (const { size, get } of tables) {
      const deep = new URL((await get(`http://localhost/animals?ordering=${field}&page_size=${size / 100}`)).next);
      deep.searchParams.delete("page_size");
      entrants[size] = async () => {
        const start = performance.now();
        for (let done = 0; done < REQUESTS; done++) {
          if ((await get(deep)).results.length !== 20) throw new Error(`${deep} gave no whole page.`);
        }
        return (performance.now() - start) / REQUESTS;
      };
    }
    const [small = [], large = []] = Object.values(await interleave(entrants, 11, 2));
    lines.push([TITLES[field], summary(small, 1), summary(large, 1), ratio(large, small)]);
  }
  printTable("Milliseconds for a page of 20 rows, a hundredth of the way through", lines);
} finally {
  await pool.end();
  await server.stop();
}

async function apiWith(size: number) {
  const table = `animals_${size}`;
  await pool.query(`
    CREATE UNLOGGED TABLE ${table} AS SELECT lpad(i::text, 7, '0') AS id, i % 1000 AS age, (i % 1000 / 10.0)::real AS weight,
      'Animal ' || i % 1000 AS name, now() - i * interval '1.000001 seconds' AS born, (enum_range(NULL::size))[i % 3 + 1] AS size
      FROM generate_series(1, ${size}) AS i;
    ALTER TABLE ${table} ADD PRIMARY KEY (id);
    ${["age", "weight", 'name COLLATE "C"', "born", "size"].map((each) => `CREATE INDEX ON ${table} (${each}, id);`).join("")}
    ANALYZE ${table}`);
  const repository = sqlRepository({ database: pool, table, columns });
  const api = createApi();
  resource(api, "/animals", {
    name: "animals",
    repository,
    serializer: serializer(columnFields(repository, fields)),
    ordering: fields,
    pagination: cursorPagination({ maxSize: size }),
  });
  const get = async (url: string | URL) =>
    (await (await api.fetch(new Request(url))).json()) as { next: string; results: unknown[] };
  return { size, get };
}
