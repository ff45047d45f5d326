import { serializer, string } from "restline/serializer";
import { describe, expect, it, vi } from "vitest";
import { read } from "../support/call.ts";
import { importSample } from "./sample.ts";

it("link objects offer an action only while the item allows it", async () => {
  const { api } = await importSample("docs/recipes.md", "Link objects");
  const self = { rel: "self", href: "https://api.test/orders/1", method: "GET" };
  const { links } = (await read(api, "/orders/1")).body;
  expect(links).toEqual([self, { rel: "payment", href: "https://api.test/orders/1/pay", method: "POST" }]);
  expect((await read(api, links[1].href, { method: links[1].method })).body).toEqual({
    id: 1,
    paid: true,
    links: [self],
  });
});

describe("a page that echoes its conditions", async () => {
  const { api, repository } = await importSample("docs/recipes.md", "A page that echoes its conditions");
  for (const city of ["Oslo", "Bern", "Oslo"]) await repository.insert({ city });

  it("gives those that it applied", async () => {
    const { body } = await read(api, "/zoos?city=Oslo&colour=red");
    expect(body.conditions).toEqual({ city: "Oslo" });
    expect(body).toMatchObject({ count: 2, results: [{ id: 1 }, { id: 3 }] });
  });

  it("does not count the rows if the client says so", async () => {
    const count = vi.spyOn(repository, "count");
    const { body } = await read(api, "/zoos?count=false&page_size=2");
    expect([body.count, count.mock.calls.length]).toEqual([null, 0]);
    expect((await read(api, body.next)).body).toMatchObject({ count: null, next: null, results: [{ id: 3 }] });
    await read(api, "/zoos");
    expect(count).toHaveBeenCalledOnce();
  });
});

describe("errors in the caller's language", async () => {
  const { api } = await importSample("docs/recipes.md", "Errors in the caller's language");
  api.post("/zoos", { body: serializer({ name: string(), city: string() }) }, () => {});
  const post = (language) => read(api, "/zoos", { json: { city: 5 }, headers: { "accept-language": language } });

  it("are problems with each known message translated", async () => {
    const { status, headers, body } = await post("de");
    expect([status, headers.get("content-type")]).toEqual([422, "application/problem+json"]);
    expect(headers.get("vary")).toMatch(/Accept-Language/i);
    expect(body).toMatchObject({ code: "invalid_body", detail: "Die Angaben sind ungültig." });
    expect(body.errors).toMatchObject([
      { pointer: "/name", detail: "Dieses Feld fehlt." },
      { pointer: "/city", detail: expect.stringMatching(/^Must be/) },
    ]);
  });

  it.each([
    ["de-CH, en;q=0.5", "de"],
    ["de;q=0.4, en-GB;q=0.8", "en"],
    ["fr, DE;q=0.1", "de"],
    ["de;q=0", "en"],
    ["constructor, *", "en"],
    ["", "en"],
  ])("answer %j in %s", async (header, language) => {
    expect((await post(header)).headers.get("content-language")).toBe(language);
  });
});
