import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { chromiumPath } from "../support/chromium.ts";
import { redisPath, startRedis } from "../support/redis.ts";
import { startZoo } from "../support/zoo.ts";
import { inBrowser, overHttp, startOnPort } from "./targets.ts";

const keeper = { authorization: "Bearer demo-keeper" };

/** Each is started by its documented command, and `restart` leaves it nothing but its stored data. */
const runtimes = {
  Workers: (folder) => server(() => startZoo(folder)),
  Deno: (folder) => server(() => startOnPort(["npm", "run", "start:deno"], { DATA_DIR: folder })),
  Bun: (folder) => server(() => startOnPort(["npm", "run", "start:bun"], { DATA_DIR: folder })),
  Node: (folder) => server(() => startOnPort(["npm", "run", "start:node"], { DATA_DIR: folder })),
  async "a service worker"() {
    const started = await startOnPort(["npm", "run", "start:browser"]);
    const { page, send, stop } = await inBrowser(started);
    await started.stop();
    return {
      page,
      stop,
      send: (path, init) => send(`/api${path}`, init),
      async restart() {
        const devtools = await page.context().newCDPSession(page);
        await devtools.send("ServiceWorker.enable");
        await devtools.send("ServiceWorker.stopAllWorkers");
        await page.reload();
      },
    };
  },
};

async function server(start) {
  let current = overHttp(await start());
  return {
    send: (path, init) => current.send(path, init),
    stop: () => current.stop(),
    async restart() {
      await current.stop();
      current = overHttp(await start());
    },
  };
}

for (const [name, start] of Object.entries(runtimes)) {
  const isBrowser = name === "a service worker";

  describe.skipIf(isBrowser && !chromiumPath)(`the zoo on ${name}`, () => {
    const folder = mkdtempSync(join(tmpdir(), "restline-zoo-"));
    let zoo: Awaited<ReturnType<typeof start>>;
    const send = (path, init?) => zoo.send(path, init);
    const create = (json, headers = {}) => send("/v1/zoos", { json, headers: { ...keeper, ...headers } });
    const logIn = (password) => send("/v1/login", { json: { username: "keeper", password } });
    beforeAll(async () => {
      zoo = await start(folder);
    });
    afterAll(async () => {
      await zoo?.stop();
      rmSync(folder, { recursive: true, force: true });
    });

    test("anyone reads, in either version and any format", async () => {
      const first = await send("/v1/zoos/1");
      expect(first).toMatchObject({
        body: { name: "Fjordside Zoo", city: "Oslo" },
        headers: { "x-ratelimit-limit": "120" },
      });
      expect((await send("/v2/zoos/1")).body).toMatchObject({ location: "Oslo" });
      expect((await send("/zoos/1", { headers: { accept: "application/json; version=1" } })).body).toEqual(first.body);
      expect((await send("/v1/zoos/1", { headers: { accept: "application/xml" } })).body).toContain(
        "<city>Oslo</city>",
      );
      expect((await send("/v1/zoos.csv")).body).toMatch(/^id,name,city,.*\r\n1,Fjordside Zoo,Oslo,/);
    });

    test("a keeper creates, edits and deletes", async () => {
      const created = await create({ name: "Ørn Park", city: "Bodø" });
      expect(created).toMatchObject({
        status: 201,
        headers: { location: created.body.url, "x-ratelimit-limit": "600" },
      });
      const path = `/v1/zoos/${created.body.id}`;
      const edit = {
        method: "PATCH",
        json: { city: "Tromsø" },
        headers: { ...keeper, "if-match": created.headers.etag },
      };
      expect((await send(path, edit)).body).toMatchObject({ name: "Ørn Park", city: "Tromsø" });
      expect((await send(path, edit)).status).toBe(412);

      const animal = { json: { name: "Klo", species: "Eagle" }, headers: keeper };
      expect((await send(`${path}/animals`, animal)).status).toBe(201);
      expect((await send(`${path}/animals`, animal)).status).toBe(409);
      expect((await send(path, { method: "DELETE", headers: keeper })).status).toBe(204);
      expect((await send(`${path}/animals`)).status).toBe(404);
    });

    test("v1 filters on city, orders by name and pages by number", async () => {
      for (const name of ["B", "C", "A"]) await create({ name, city: "Bergen" });
      const { body } = await send("/v1/zoos?city=Bergen&ordering=-name&page_size=2&page=2");
      expect(body).toMatchObject({ count: 3, next: null, results: [{ name: "A" }] });
    });

    test.each([
      [401, { json: { name: "A", city: "B" } }],
      [401, { headers: { authorization: "Bearer guess" } }],
      [405, { method: "PUT" }],
      [406, { headers: { accept: "image/png" } }],
      [415, { bytes: [65], headers: { ...keeper, "content-type": "text/plain" } }],
      [422, { json: { name: "" }, headers: keeper }],
    ])("a bad request is a %i", async (status, init) => {
      expect(await send("/v1/zoos", init)).toMatchObject({ status, body: { status } });
    });

    test("the sixth ping in a minute is a 429", async () => {
      const answers = [];
      for (let count = 0; count < 6; count++) answers.push(await send("/v1/ping"));
      expect(answers.map(({ status }) => status)).toEqual([200, 200, 200, 200, 200, 429]);
      expect(Number(answers[5].headers["retry-after"])).toBeGreaterThan(0);
    });

    test("a creation that is retried with its key happens once", async () => {
      const retry = () => create({ name: "Once", city: "Alta" }, { "idempotency-key": "once" });
      const { body } = await retry();
      expect(await retry()).toMatchObject({ status: 201, body });
      expect((await send("/v1/zoos?city=Alta")).body.count).toBe(1);
    });

    test("zoos and tokens survive a restart", async () => {
      const headers = { authorization: `Bearer ${(await logIn("demo-keeper")).body.token}` };
      const { body } = await create({ name: "Kept", city: "Vardø" }, headers);
      await zoo.restart();
      expect((await send(`/v1/zoos/${body.id}`, { headers })).body).toMatchObject({ name: "Kept" });
    });

    test("guesses at the password run out", async () => {
      const statuses = (await Promise.all(Array.from({ length: 20 }, () => logIn("guess")))).map(
        ({ status }) => status,
      );
      expect(new Set(statuses)).toEqual(new Set([401, 429]));
      expect(statuses.filter((status) => status === 401).length).toBeLessThanOrEqual(10);
    });

    if (isBrowser) {
      test("the page adds and removes a zoo with the server stopped", async () => {
        const { page } = zoo;
        await page.getByLabel("Name").fill("<b>Offline</b>");
        await page.getByLabel("Location").fill("Here");
        await page.getByRole("button", { name: "Add" }).click();
        await page.getByText("<b>Offline</b>, Here").waitFor();
        await page.getByRole("button", { name: "Remove <b>Offline</b>" }).click();
        await page.getByText("<b>Offline</b>, Here").waitFor({ state: "detached" });
        expect((await send("/v1/zoos?city=Here")).body.count).toBe(0);
      });

      test("a double click adds one zoo and removes one, on a page that opens offline with a query", async () => {
        const { page } = zoo;
        const count = async () => (await send("/v1/zoos")).body.count;
        await page.goto(`${page.url()}?from=mail`);
        const before = await count();
        await page.getByLabel("Name").fill("Twice");
        await page.getByLabel("Location").fill("There");
        await page.getByRole("button", { name: "Add" }).dblclick();
        await page.getByText("Twice, There").waitFor();
        expect(await count()).toBe(before + 1);
        // The pause lets the next zoo move under the pointer.
        await page.getByRole("button", { name: "Remove Fjordside Zoo" }).dblclick({ delay: 150 });
        await page.getByText("Fjordside Zoo").waitFor({ state: "detached" });
        expect(await count()).toBe(before);
      });

      test("the browsable API opens as a page", async () => {
        await zoo.page.getByRole("link", { name: "The API" }).click();
        await zoo.page.waitForURL("**/api/v2/zoos");
        expect(await zoo.page.title()).toBe("List zoos · Zoo API");
      });
    }
  });
}

test.skipIf(!redisPath)("on Bun with Redis, the counts outlive the process", async () => {
  const redis = await startRedis();
  const folder = mkdtempSync(join(tmpdir(), "restline-zoo-"));
  const zoo = await server(() => startOnPort(["npm", "run", "start:bun"], { DATA_DIR: folder, REDIS_URL: redis.url }));
  try {
    await zoo.send("/v1/ping");
    await zoo.restart();
    expect((await zoo.send("/v1/ping")).headers["x-ratelimit-remaining"]).toBe("3");
  } finally {
    await zoo.stop();
    await redis.stop();
    rmSync(folder, { recursive: true });
  }
});
