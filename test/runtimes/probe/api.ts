// An api that shows what its runtime gives it. As the default export it is also the Worker.
import { createApi, reply } from "../../../src/index.ts";
import { fileParser, jsonParser, multipartParser } from "../../../src/parsers/index.ts";
import { ndjsonRenderer, sseRenderer } from "../../../src/renderers/index.ts";

const api = createApi({
  basePath: "/api",
  parsers: [jsonParser(), multipartParser(), fileParser()],
  limits: { upload: 1 << 20 },
});
const seen = { workDone: false, streamClosed: false };
const sleep = (ms) => new Promise((done) => setTimeout(done, ms));

api.get("/address", (ctx) => ({ ip: ctx.ip }));
api.get("/env", (ctx) => ctx.env.GREETING);
api.get("/seen", () => seen);
api.get("/echo/:text", (ctx) => ({ ...ctx.params, ...ctx.query }));
api.post("/echo", (ctx) => ctx.data());

api.post("/work", (ctx) => {
  ctx.waitUntil(sleep(200).then(() => Object.assign(seen, { workDone: true })));
  return reply({ ...seen }, { status: 202 });
});

api.post("/upload", async (ctx) => {
  const data = await ctx.data();
  const file = data.file ?? data;
  const sum = new Uint8Array(await file.arrayBuffer()).reduce((total, byte) => total + byte, 0);
  return { name: file.name, size: file.size, sum };
});

api.get("/own", { renderers: [] }, (ctx) => {
  ctx.headers.append("set-cookie", "a=1");
  ctx.headers.set("x-added", "yes");
  return new Response("plain text", { headers: { "set-cookie": "b=2" } });
});

api.get("/upstream", { renderers: [] }, (ctx) => fetch(`http://127.0.0.1:${Number(ctx.query.port)}/`));

const pathOf = (request) => Response.json(new URL(request.url).pathname);
api.mount("/public", pathOf, { keepPrefix: true });
api.mount("/admin", pathOf, { keepPrefix: true, permissions: [{ allows: () => false }] });

const streams = api.group("/streams", { renderers: [ndjsonRenderer(), sseRenderer()] });
streams.get("/three", async function* () {
  yield* [1, 2, 3];
});
streams.get("/quiet", async function* () {
  yield 1;
  yield await sleep(13_000).then(() => 2);
});
streams.get("/endless", async function* (ctx) {
  try {
    for (;;) yield await sleep(20).then(() => "tick");
  } finally {
    ctx.waitUntil(Promise.resolve(Object.assign(seen, { streamClosed: true })));
  }
});

export default api;
