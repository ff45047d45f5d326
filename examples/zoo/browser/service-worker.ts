import type { TokenRecord } from "restline/auth";
import { memoryIdempotencyStore } from "restline/middleware";
import { fetchListener } from "restline/service-worker";
import { memoryStore } from "restline/throttle";
import { createZoo } from "../api.ts";
import type { AnimalRow, Secrets, ZooRow } from "../platform.ts";
import { indexedDbRepository, openDatabase } from "./indexed-db.ts";

declare const self: ServiceWorkerGlobalScope;

const database = openDatabase("zoo", (database) => {
  const numbered = { keyPath: "id", autoIncrement: true };
  const zoos = database.createObjectStore("zoos", numbered);
  zoos.add({ name: "Fjordside Zoo", city: "Oslo" });
  zoos.add({ name: "Canal Gardens", city: "Amsterdam" });
  database.createObjectStore("animals", numbered).createIndex("name", ["zooId", "name"], { unique: true });
  database.createObjectStore("tokens", { keyPath: "id" });
});

const tokens = indexedDbRepository<TokenRecord>(database, "tokens");
const withId = (value: string) => ({ field: "id", op: "eq", value }) as const;

const { api } = createZoo<Secrets>({
  basePath: "/api",
  zoos: indexedDbRepository<ZooRow>(database, "zoos"),
  animals: indexedDbRepository<AnimalRow>(database, "animals"),
  tokens: {
    get: async (id, env) => (await tokens.find({ where: withId(id) }, env))[0],
    put: tokens.insert,
    delete: (id, env) => tokens.delete(withId(id), env),
  },
  // These three last until the browser stops the worker.
  retries: memoryIdempotencyStore(),
  throttles: memoryStore(),
  logins: memoryStore(),
});

// The data never leaves this browser, so there is nobody to keep these from.
const env = { DEMO_TOKEN: "demo-keeper", KEEPER_PASSWORD: "demo-keeper" };
self.addEventListener("fetch", fetchListener(api, { env }));

// The page's own files are kept too, so that it opens with the server stopped.
const files = ["/", "/page.js"];
self.addEventListener("install", (event) => {
  event.waitUntil(
    caches
      .open("page")
      .then((cache) => cache.addAll(files))
      .then(() => self.skipWaiting()),
  );
});
self.addEventListener("activate", (event) => event.waitUntil(self.clients.claim()));
self.addEventListener("fetch", (event) => {
  const { pathname } = new URL(event.request.url);
  if (!files.includes(pathname)) return;
  // They are kept by their paths alone, so a link with a query finds them too.
  event.respondWith(fetch(event.request).catch(async () => (await caches.match(pathname)) ?? Response.error()));
});
