import { basename } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { createTestHarness } from "wrangler";
import { read } from "../support/call.ts";
import { root } from "../support/programs.ts";
import { importSample, sampleUnder, writeModule } from "./sample.ts";

describe("a file in R2, in workerd", () => {
  const main = writeModule(
    "files-worker",
    `import api from "./${basename(sampleUnder("docs/recipes.md", "A file in R2"))}";
    api.put("/files/*key", async (ctx) => {
      await ctx.env.FILES.put(ctx.params.key, await ctx.bytes(), { httpMetadata: { contentType: "audio/wav" } });
    });
    export default api;`,
  );
  const r2_buckets = [{ binding: "FILES", bucket_name: "files" }];
  const config = { name: "files", main, compatibility_date: "2026-12-01", r2_buckets };
  const server = createTestHarness({ root, workers: [{ config }] });
  let origin: URL;
  const send = (key, init?) => fetch(new URL(`/files/${key}`, origin), init);

  beforeAll(async () => {
    origin = (await server.listen()).url;
    await send("a/digits", { method: "PUT", body: "0123456789" });
    await send("empty", { method: "PUT", body: "" });
  });
  afterAll(() => server.close());

  it.each([
    ["bytes=2-4", 206, "bytes 2-4/10", "234"],
    ["bytes=0-0", 206, "bytes 0-0/10", "0"],
    ["bytes=7-", 206, "bytes 7-9/10", "789"],
    ["bytes=-2", 206, "bytes 8-9/10", "89"],
    ["bytes=8-99", 206, "bytes 8-9/10", "89"],
    ["bytes=-99", 206, "bytes 0-9/10", "0123456789"],
    ["bytes=0-1,4-5", 200, null, "0123456789"],
    ["bytes=-", 200, null, "0123456789"],
    ["bytes=10-", 416, "bytes */10", expect.stringContaining("416")],
    ["bytes=-0", 416, "bytes */10", expect.stringContaining("416")],
  ])("answers %s with a %i", async (range, ...expected) => {
    const response = await send("a/digits", { headers: { range } });
    expect([response.status, response.headers.get("content-range"), await response.text()]).toEqual(expected);
  });

  it("goes on with a download only while the file is the same", async () => {
    const whole = await send("a/digits");
    expect([whole.headers.get("content-type"), await whole.text()]).toEqual(["audio/wav", "0123456789"]);
    const rest = async (tag) => (await send("a/digits", { headers: { range: "bytes=5-", "if-range": tag } })).text();
    expect([await rest(whole.headers.get("etag")), await rest('"older"')]).toEqual(["56789", "0123456789"]);
  });

  it("tells an empty file from a missing one", async () => {
    expect([(await send("empty")).status, (await send("none")).status]).toEqual([200, 404]);
  });
});

it("a soft-deleted row is restored from the trash, or removed for good", async () => {
  const { api } = await importSample("docs/recipes.md", "Restoring a deleted row");
  const statusOf = async (method, path) => (await read(api, path, { method })).status;
  const titlesIn = async (path) => (await read(api, path)).body.results.map(({ title }) => title);
  for (const title of ["kept", "restored", "gone"]) await read(api, "/posts", { json: { title } });
  for (const id of [2, 3]) await statusOf("DELETE", `/posts/${id}`);
  expect(await titlesIn("/trash/posts")).toEqual(["restored", "gone"]);

  expect(await statusOf("POST", "/trash/posts/2/restore")).toBe(200);
  expect(await statusOf("DELETE", "/trash/posts/3")).toBe(204);
  expect(await statusOf("DELETE", "/trash/posts/1")).toBe(404);
  expect([await titlesIn("/posts"), await titlesIn("/trash/posts")]).toEqual([["kept", "restored"], []]);
});
