import { createApi } from "restline";
import { browsableRenderer } from "restline/browsable";
import { openApiDocument, responseReference } from "restline/openapi";
import { jsonRenderer } from "restline/renderers";
import { fromPath, versionAdapters, versioning } from "restline/versioning";
import { expect, it } from "vitest";
import { z } from "zod";
import { library } from "./library.ts";
import { open, select } from "./markup.ts";

const renderers = [jsonRenderer(), browsableRenderer({ reference: responseReference() })];

async function outlineOf(options, apiOptions = {}, path = "/it") {
  const api = createApi({ renderers, ...apiOptions });
  api.post("/it", options, () => {});
  return select(await open(api, path), "details pre");
}

it("lists for each route on the path the statuses that its document has", async () => {
  const { api } = library({}, { reference: responseReference() });
  const page = await open(api, "/v1/books");
  const { get, post } = openApiDocument(api, { title: "Library", version: "v1" }).paths["/v1/books"];
  const statuses = [get, post].flatMap(({ responses }) => Object.keys(responses).sort().slice(0, -1));
  expect(await select(page, "summary b")).toEqual(["GET", "POST"]);
  expect(await select(page, "details dt b")).toEqual(statuses);
  expect(statuses).toContain("422");
});

it("outlines a response, even one that holds itself", async () => {
  const response = z.object({
    kind: z.enum(["leaf", "branch"]),
    note: z.string().nullable().optional().describe("For people."),
    get children() {
      return z.array(response);
    },
  });
  expect(await outlineOf({ response })).toEqual([
    '{\n  kind: "leaf" | "branch"\n  note?: string | null // For people.\n  children: [Schema]\n}',
  ]);
});

it("shows this version's names, the envelope, and an error's own schema", async () => {
  const options = {
    response: z.object({ age: z.int() }),
    responses: { 409: z.object({ holder: z.email() }) },
    adapters: versionAdapters({ v1: { renamed: { years: "age" } } }),
  };
  const apiOptions = {
    versioning: versioning({ versions: ["v1", "v2"], from: [fromPath()] }),
    successEnvelope: (data) => ({ data }),
  };
  expect(await outlineOf(options, apiOptions, "/v1/it")).toEqual([
    "{\n  data: {\n    years: integer\n  }\n}",
    "{\n  holder: string (email)\n}",
  ]);
});

it("escapes what a route says, and tells nothing of a hidden one", async () => {
  const evil = "</pre><marquee>";
  const api = createApi({ renderers });
  api.get("/it", { throws: { 402: evil }, response: z.object({ [evil]: z.int().optional() }) }, () => ({}));
  api.delete("/it", { hidden: true }, () => {});
  const page = await open(api, "/it");
  expect(await select(page, "marquee")).toEqual([]);
  expect(await select(page, "details dd")).toContain("&lt;/pre&gt;&lt;marquee&gt;");
  expect(await select(page, "summary b")).toEqual(["GET"]);
});
