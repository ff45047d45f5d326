import { readFileSync } from "node:fs";
import { csvParser, jsonParser } from "restline/parsers";
import { csvRenderer } from "restline/renderers";
import { pagePagination } from "restline/resource";
import { integer, serializer, string } from "restline/serializer";
import { describe, expect, it } from "vitest";
import { chromiumPath } from "../support/chromium.ts";
import { accessibilityFaults, control, press, see, useOffice } from "./browser.ts";
import { office } from "./office.ts";

describe.skipIf(!chromiumPath)("many rows, and single links", () => {
  const open = useOffice();

  const customers = {
    serializer: serializer({ id: integer({ readOnly: true }), name: string({ maxLength: 20 }) }),
    bulkCreate: true,
    bulkDelete: true,
    bulkExport: true,
    ordering: ["name"],
    pagination: pagePagination({ size: 5 }),
    parsers: [jsonParser(), csvParser()],
    renderers: (inherited) => [...inherited, csvRenderer()],
  };

  async function saved(page, click) {
    const [download] = await Promise.all([page.waitForEvent("download"), click()]);
    return [
      download.suggestedFilename(),
      readFileSync(await download.path(), "utf8")
        .trim()
        .split("\r\n"),
    ];
  }

  it("exports the whole filtered list in its order, and names one page's file for what it is", async () => {
    const page = await open("/customers?name__contains=Farm+1&ordering=-name&page=2", office({ customers }), 390);
    const buttons = page.getByRole("group", { name: "Export all 10 rows" });
    const [name, lines] = await saved(page, () => press(buttons, "CSV"));
    expect([name, lines.length, lines[1], lines[10]]).toEqual(["customers.csv", 11, "14,Farm 19", "5,Farm 10"]);
    expect(await accessibilityFaults(page)).toEqual([]);
    await press(page.locator("#response"), "CSV");
    const [pageName, pageLines] = await saved(page, () => page.click("text=Download this page"));
    expect([pageName, pageLines.length]).toEqual(["customers-page-2.csv", 6]);
  });

  it("saves no file from an export that breaks off", async () => {
    const page = await open("/customers", office({ customers }));
    const downloads = [];
    page.on("download", (download) => downloads.push(download));
    await page.evaluate(() => {
      const start = (stream) => stream.enqueue(new TextEncoder().encode("id,name\r\n"));
      window.fetch = async () => new Response(new ReadableStream({ start, pull: (stream) => stream.error() }));
    });
    await press(page.locator(".export"), "CSV");
    await see(page, "#toast p", "The export broke off");
    expect(downloads).toEqual([]);
  });

  it("imports a spreadsheet, after one with an error that names its line", async () => {
    const app = office({ customers });
    const page = await open("/customers", app, 390);
    const send = async (text) => {
      const file = { name: "new.csv", mimeType: "application/octet-stream", buffer: Buffer.from(text) };
      await control(page, "File").setInputFiles(file);
      await press(page, "Import the file");
    };
    await press(page, "Import");
    await send(`name\nBergen\n${"x".repeat(21)}\n`);
    await see(page, "#import [role=alert] li", /^Line 3, column "name"/);
    expect(await accessibilityFaults(page)).toEqual([]);
    await send("name\nBergen\nBodø\n");
    await see(page, "#toast p", "Added 2 rows.");
    await see(page, ".pager", "of 65 rows");
    expect((await app.send("GET", "/customers?name=Bodø")).count).toBe(1);
  });

  it("deletes the rows that the filters give, on every page, and none without a filter", async () => {
    const app = office({ customers });
    const page = await open("/customers?ordering=name", app);
    await press(page, "DELETE");
    await see(page, "#DELETE", "Add a filter first.");
    await page.goto("/customers?name__contains=Farm+1&name__ne=&ordering=name&page=2&fields=name");
    await press(page, "DELETE");
    await press(page, "Delete…");
    await see(page, "#confirm h2", "Delete all 10 rows of this list?");
    await press(page, "Delete");
    await see(page, "#table", "No results.");
    expect((await app.send("GET", "/customers")).count).toBe(53);
  });

  it("changes one field of the rows that the filters give, and leaves the others", async () => {
    const app = office({ invoices: { bulkUpdate: true } });
    const lines = [{ product: 1, quantity: 1 }];
    for (const customer of [4, 1]) await app.send("POST", "/invoices", { reference: "B", customer, paid: true, lines });
    const page = await open("/invoices?customer=4", app);
    await press(page, "PATCH");
    await control(page, "Paid").selectOption("false");
    await press(page, "Change…");
    await see(page, "dialog[open]", "Change all 2 rows of this list?");
    expect(await accessibilityFaults(page)).toEqual([]);
    await press(page, "Change");
    await see(page, "#toast p", "Changed 2 rows.");
    expect((await app.send("GET", "/invoices")).results).toMatchObject([
      { reference: "A-1", paid: false, tags: [1], lines: [{ id: 1 }, { id: 2 }] },
      { reference: "B", paid: false },
      { reference: "B", paid: true },
    ]);
  });

  it.each([false, true])("adds and removes one link, and keeps the typing (If-Match: %s)", async (requireIfMatch) => {
    const app = office({ invoices: { links: ["tags"], requireIfMatch } });
    const page = await open("/invoices/1", app, 390);
    await control(page, "Note").fill("Half done");
    expect(await control(page, "Add to tags").locator("option").allTextContents()).toEqual(["", "export"]);
    expect(await accessibilityFaults(page)).toEqual([]);
    await control(page, "Add to tags").selectOption({ label: "export" });
    await press(page, "Add");
    await see(page, "#related a", "export");
    await press(page, "Remove urgent from tags");
    await page.locator("#related a", { hasText: "urgent" }).waitFor({ state: "detached" });
    await press(page, "Send PUT");
    await see(page, "#json", "Half done");
    expect((await app.send("GET", "/invoices/1")).tags).toEqual([2]);
  });
});
