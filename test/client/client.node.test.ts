import { build } from "esbuild";
import { createApi } from "restline";
import { createClient } from "restline/client";
import { expect, it, onTestFinished } from "vitest";
import { root } from "../support/programs.ts";
import { serve } from "../support/serve.ts";

it("has none of the server in it", async () => {
  const { metafile } = await build({
    absWorkingDir: root,
    entryPoints: ["src/client/index.ts"],
    bundle: true,
    minify: true,
    format: "esm",
    write: false,
    metafile: true,
  });
  expect(Object.keys(metafile.inputs).filter((file) => !/^src\/(client|http|values)\//.test(file))).toEqual([]);
});

it("takes no key to another origin through a redirect, unless it is told to follow", async () => {
  const keys = [];
  const other = await serve((request) => Response.json(keys.push(request.headers.get("x-api-key"))));
  const api = createApi();
  api.get("/list", () => ({ next: "/moved" }));
  api.get("/moved", () => Response.redirect(other.url));
  const own = await serve((request) => api.fetch(request));
  onTestFinished(() => Promise.all([own.stop(), other.stop()]));

  const client = createClient({ baseUrl: own.url, headers: { "x-api-key": "secret" } });
  await expect(Array.fromAsync(client.pages("/list"))).rejects.toMatchObject({ status: 302 });
  expect(keys).toEqual([]);
  expect(await client.get("/moved", { redirect: "follow" })).toBe(1);
});
