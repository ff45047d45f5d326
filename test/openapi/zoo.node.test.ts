import { spawnSync } from "node:child_process";
import { copyFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Validator } from "@seriousme/openapi-schema-validator";
import axios from "axios";
import qs from "qs";
import { createClient } from "restline/client";
import { breakingChanges } from "restline/openapi";
import { generateClient, generateTypes } from "restline-openapi-generator";
import { afterAll, beforeAll, expect, it, onTestFinished } from "vitest";
import { nginxPath, startNginx } from "../support/nginx.ts";
import { quietEnv, root } from "../support/programs.ts";
import { startZoo } from "../support/zoo.ts";

let zoo: Awaited<ReturnType<typeof startZoo>>;
beforeAll(async () => {
  zoo = await startZoo();
});
afterAll(() => zoo?.stop());

const documentOf = async (version) => (await fetch(`${zoo.url}/${version}/openapi.json`)).json();

it.each(["v1", "v2"])("the zoo's %s document is valid OpenAPI 3.1", async (version) => {
  const validator = new Validator();
  expect(await validator.validate(await documentOf(version))).toEqual({ valid: true });
  expect(validator.version).toBe("3.1");
});

it.each(["v1", "v2"])("the zoo's %s still serves the clients of its saved document", async (version) => {
  const saved = JSON.parse(readFileSync(join(root, `examples/zoo/openapi/${version}.json`), "utf8"));
  expect(breakingChanges(saved, await documentOf(version))).toEqual([]);
});

it("the zoo's v2 would break a client of its v1", async () => {
  const [before, after] = [await documentOf("v1"), JSON.stringify(await documentOf("v2")).replaceAll("/v2", "/v1")];
  expect(breakingChanges(before, JSON.parse(after))).toContainEqual(
    expect.objectContaining({ detail: 'The property "city" is gone.' }),
  );
});

it("a client generated from the zoo's documents type-checks, and works against it", async () => {
  // The folder is inside the project, where openapi-fetch resolves.
  const folder = scratchFolder();
  for (const version of ["v1", "v2"]) {
    writeFileSync(join(folder, `${version}.ts`), await generateTypes(await documentOf(version)));
  }
  copyFileSync(join(root, "test/openapi/zoo-caller.ts"), join(folder, "caller.ts"));
  writeFileSync(join(folder, "tsconfig.json"), JSON.stringify({ extends: "../../tsconfig.json", include: ["*.ts"] }));
  const checked = spawnSync("tsc", ["-p", folder], { env: quietEnv, encoding: "utf8" });
  expect([checked.stdout, checked.status]).toEqual(["", 0]);

  const { visit } = await import(join(folder, "caller.ts"));
  expect(await visit(zoo.url)).toEqual({
    created: [201, "Bergen"],
    animal: ["both", null],
    renamed: "Tern Bay",
    stale: 412,
    read: "Bergen",
    listed: [3, ["Tern Bay", "Forest Edge Sanctuary"]],
    invalid: ["/name"],
    deleted: [204, 404],
  });
});

it.each(["path", "accept"])("Restline's own client walks the zoo's pages with the version in %s", async (versionIn) => {
  const client = createClient({ baseUrl: zoo.url, version: "v1", versionIn });
  const pages = await Array.fromAsync(client.pages("/zoos", { query: { page_size: 5 } }));
  const zoos = pages.flatMap(({ results }) => results);
  expect(pages.length).toBeGreaterThan(2);
  expect(new Set(zoos.map(({ id }) => id)).size).toBe(pages[0].count);
  expect(zoos.filter(({ city }) => !city)).toEqual([]);

  const animals = client.pages("/zoos/:zoo/animals", { params: { zoo: 1 }, query: { page_size: 1, ordering: "name" } });
  expect(await Array.fromAsync(animals, ({ results }) => results[0].name)).toEqual(["Bamse", "Birk", "Frost"]);
});

function scratchFolder() {
  mkdirSync(join(root, ".data"), { recursive: true });
  const folder = mkdtempSync(join(root, ".data/openapi-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

it("a client that hey-api generates compiles and runs", async () => {
  const folder = scratchFolder();
  await generateClient(await documentOf("v2"), join(folder, "client"));
  copyFileSync(join(root, "test/openapi/hey-caller.ts"), join(folder, "caller.ts"));
  writeFileSync(join(folder, "tsconfig.json"), JSON.stringify({ extends: "../../tsconfig.json", include: ["*.ts"] }));
  expect(spawnSync("tsc", ["-p", folder], { env: quietEnv, encoding: "utf8" }).stdout).toBe("");
  expect(await (await import(join(folder, "caller.ts"))).visit(zoo.url)).toEqual(["Ask", 1, 204]);
});

it("Redocly's recommended rules find nothing in the zoo's document", async () => {
  const file = join(scratchFolder(), "zoo.json");
  writeFileSync(file, JSON.stringify(await documentOf("v2")));
  const { stdout } = spawnSync("redocly", ["lint", file, "--extends", "recommended", "--format", "json"], {
    env: quietEnv,
    encoding: "utf8",
  });
  expect(JSON.parse(stdout).problems.map(({ ruleId, location }) => `${ruleId} ${location[0].pointer}`)).toEqual([]);
});

const keeper = { authorization: "Bearer demo-keeper" };

it("axios with its defaults, and qs in each array format, are understood", async () => {
  const zoos = axios.create({ baseURL: `${zoo.url}/v2/zoos`, headers: keeper, proxy: false });
  const ids = [];
  for (const location of ["Axios A", "Axios B"])
    ids.push((await zoos.postForm("", { name: "Axios", location })).data.id);
  const params = { location: { in: ["Axios A", "Axios B"] }, ordering: ["-location"] };
  const serializers = ["indices", "brackets", "repeat", "comma"].flatMap((arrayFormat) =>
    [false, true].map((allowDots) => (given) => qs.stringify(given, { arrayFormat, allowDots })),
  );
  for (const paramsSerializer of [undefined, ...serializers]) {
    expect((await zoos.get("", { params, paramsSerializer })).data.results.map(({ id }) => id)).toEqual(
      ids.toReversed(),
    );
  }
  for (const id of ids) await zoos.delete(`/${id}`);
});

it.skipIf(!nginxPath)("a tag that came through nginx with gzip is good for a write", async () => {
  const nginx = await startNginx(zoo.url);
  onTestFinished(nginx.stop);
  const { headers } = await fetch(`${nginx.url}/v2/zoos/2`, { headers: keeper });
  const init = {
    method: "PATCH",
    body: "{}",
    headers: { ...keeper, "content-type": "application/json", "if-match": headers.get("etag") },
  };
  expect([headers.get("content-encoding"), headers.get("etag").slice(0, 2), headers.get("cache-control")]).toEqual([
    "gzip",
    "W/",
    "private",
  ]);
  expect((await fetch(`${nginx.url}/v2/zoos/2`, init)).status).toBe(200);
});
