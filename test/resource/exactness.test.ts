import { env } from "cloudflare:workers";
import { expect, test } from "vitest";
import { exactness } from "./exactness.ts";

test.for(Object.entries(exactness))("on D1, %s", ([, run]) =>
  expect(
    run({ database: env.DB, run: async (sql) => (await env.DB.prepare(sql).all()).results }),
  ).resolves.toBeUndefined(),
);
