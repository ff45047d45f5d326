import { env } from "cloudflare:workers";
import { describe } from "vitest";
import { guardCases } from "./guard-cases.ts";
import { shop, shopTables } from "./related-world.ts";

describe("in memory", () => guardCases((options) => shop(undefined, options)));
describe("on D1", () =>
  guardCases(async (options) => {
    await env.DB.exec(shopTables.join("\n"));
    return shop(env.DB, options);
  }));
