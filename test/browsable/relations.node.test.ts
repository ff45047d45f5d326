import { createApi } from "restline";
import { browsableRenderer } from "restline/browsable";
import { jsonRenderer } from "restline/renderers";
import { memoryRepository, resource } from "restline/resource";
import { integer, related, relatedMany, serializer, string } from "restline/serializer";
import { describe, expect, it, onTestFinished } from "vitest";
import { chromiumPath } from "../support/chromium.ts";
import { serve } from "../support/serve.ts";
import { accessibilityFaults, control, press, see, useBrowser } from "./browser.ts";

function blog() {
  const api = createApi({ renderers: [jsonRenderer(), browsableRenderer()] });
  const id = integer({ readOnly: true });
  const named = (name, names) =>
    resource(api, `/${name}`, {
      name,
      repository: memoryRepository({ rows: names.map((each, at) => ({ id: at + 1, name: each })) }),
      serializer: serializer({ id, name: string() }),
      where: () => ({ field: "name", op: "ne", value: "Hidden" }),
    });
  const people = named("people", ["Zed", "Amy", "Hidden"]);
  const tags = named("tags", ["red", "2024", "Hidden"]);
  const links = (rows) => ({ through: memoryRepository({ rows }), from: "postId", to: "otherId" });
  resource(api, "/posts", {
    name: "posts",
    repository: memoryRepository({ rows: [{ id: 1, author: 1, editor: 2 }] }),
    serializer: serializer({
      id,
      author: related(people),
      editor: related(people, { nullable: true }),
      readers: relatedMany(people, links([{ id: 1, postId: 1, otherId: 1 }])),
      tags: relatedMany(tags, { ...links([{ id: 1, postId: 1, otherId: 1 }]), by: "name" }),
    }),
    expand: ["author", "readers"],
  });
  return api;
}

describe.skipIf(!chromiumPath)("a form's choice of related rows", () => {
  const openTab = useBrowser();

  async function open(path) {
    const server = await serve(blog().fetch);
    onTestFinished(server.stop);
    return openTab(server.url, path);
  }

  const choose = (page, label, text) => control(page, label).selectOption({ label: text });
  const box = (page, label, text) => control(control(page, label), text);

  async function send(page, method) {
    const answered = page.waitForResponse((response) => response.request().method() === method);
    await press(page, `Send ${method}`);
    const response = await answered;
    return [response.status(), response.request().postDataJSON()];
  }

  async function openPatch(path) {
    const page = await open(path);
    await press(page, "PATCH");
    return page;
  }

  it("offers the visible rows, and a POST sends their keys with their types", async () => {
    const page = await open("/posts");
    expect(await control(page, "Author").locator("option").allTextContents()).toEqual(["", "Amy", "Zed"]);
    await choose(page, "Author", "Amy");
    await box(page, "Readers", "Amy").check();
    await box(page, "Readers", "Zed").check();
    await box(page, "Tags", "2024").check();
    expect(await accessibilityFaults(page)).toEqual([]);
    expect(await send(page, "POST")).toEqual([201, { author: 2, editor: null, readers: [2, 1], tags: ["2024"] }]);
    await see(page, ".status", "201");
  });

  it("sends in a PATCH only the choices that changed", async () => {
    const page = await openPatch("/posts/1");
    await choose(page, "Author", "Amy");
    await box(page, "Tags", "2024").check();
    expect(await send(page, "PATCH")).toEqual([200, { author: 2, tags: ["2024", "red"] }]);
  });

  it("sends null and an empty list for choices that were cleared", async () => {
    const page = await openPatch("/posts/1");
    await control(page, "Editor").selectOption("");
    await box(page, "Readers", "Zed").uncheck();
    expect(await send(page, "PATCH")).toEqual([200, { editor: null, readers: [] }]);
  });

  it("starts from the keys on a page whose items are expanded", async () => {
    const page = await openPatch("/posts/1?expand=author,readers");
    for (const label of ["Author", "Readers"]) {
      const chosen = control(page, label).locator("option:checked, label:has(:checked)");
      expect(await chosen.allTextContents()).toEqual(["Zed"]);
    }
  });
});
