import { describe, expect, it } from "vitest";
import { chromiumPath } from "../support/chromium.ts";
import { accessibilityFaults, control, press, row, see, useOffice } from "./browser.ts";
import { office } from "./office.ts";

describe.skipIf(!chromiumPath)("an invoice's page", () => {
  const open = useOffice();

  async function fillRow(page, number, product, quantity) {
    await control(row(page, number), "Product").selectOption({ label: product });
    await control(row(page, number), "Quantity").fill(quantity);
  }

  it.each([390, 1280])("writes one at %i px, with rows that move and each error at its field", async (width) => {
    const app = office();
    const page = await open("/invoices", app, width);
    await control(page, "Reference").fill("A-2");
    await control(page, "Find Customer").fill("zen");
    await see(page, ".finder button", "Zenith");
    expect(await accessibilityFaults(page)).toEqual([]);
    await page.keyboard.press("Enter");
    await control(page, "urgent").check();
    await control(page, "export").check();
    await fillRow(page, 1, "Hay", "1");
    await press(page, "Add a row");
    await fillRow(page, 2, "Hay", "2");
    await press(page, "Add a row");
    await fillRow(page, 3, "Oats", "0");
    await press(row(page, 1), "Remove");
    await press(row(page, 2), "Move up");
    await press(page, "Send POST");
    await see(page, "[aria-invalid]:focus + .error", "at least 1");
    expect(await control(row(page, 1), "Quantity").getAttribute("aria-invalid")).toBe("true");
    expect(await accessibilityFaults(page)).toEqual([]);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(width);
    await control(row(page, 1), "Quantity").fill("3");
    await press(page, "Send POST");
    await see(page, ".status", "201");
    expect(await app.send("GET", "/invoices/2")).toMatchObject({
      customer: 4,
      tags: expect.arrayContaining([1, 2]),
      lines: [
        { product: 2, quantity: 3 },
        { product: 1, quantity: 2 },
      ],
    });
  });

  it("offers no order for rows that keep none", async () => {
    const page = await open("/invoices/1", office({ linesField: { position: undefined } }));
    await press(page, "Add a row");
    const buttons = await page.locator("[data-row] > .buttons button:visible").allTextContents();
    expect(buttons).toEqual(["Remove", "Remove", "Remove"]);
  });

  it("keeps the keys of rows that move, and says at the list when it has too few", async () => {
    const app = office();
    const page = await open("/invoices/1", app);
    await press(page, "PATCH");
    await press(row(page, 1), "Move down");
    const sent = page.waitForRequest((request) => request.method() === "PATCH");
    await press(page, "Send PATCH");
    expect(Object.keys((await sent).postDataJSON())).toEqual(["lines"]);
    await see(page, "#toast p", "succeeded");
    expect((await app.send("GET", "/invoices/1")).lines.map(({ id }) => id)).toEqual([2, 1]);
    await press(row(page, 1), "Remove");
    await press(row(page, 1), "Remove");
    await press(page, "Send PUT");
    await see(page, "[data-list] > .error", "1 or more items");
  });

  it("leaves a related item that the caller cannot see as it is", async () => {
    const where = ({ user }) => user.id === "admin" || { field: "name", op: "ne", value: "Zenith" };
    const app = office({ customers: { where } });
    const page = await open("/invoices/1", app);
    await control(page, "Note").fill("Edited");
    await press(page, "Send PUT");
    await see(page, "#json", "Edited");
    expect(await page.content()).not.toContain("Zenith");
    expect(await app.send("GET", "/invoices/1")).toMatchObject({ note: "Edited", customer: 4 });
  });

  it("filters by labels, expands, and leads from a label to its item", async () => {
    const page = await open("/invoices", office(), 390);
    await press(page, "Add filter");
    const { x, width } = await page.locator("#offers").boundingBox();
    expect([x > 0, x + width < 390]).toEqual([true, true]);
    await press(page.locator('dt:text-is("customer") + dd'), "is one of");
    for (const name of ["Zenith", "Farm 69"]) {
      await control(page, "Find customer is one of").fill(name);
      await press(page.locator(".query"), name);
    }
    await control(control(page, "Expand"), "customer").check();
    await press(page, "Apply");
    await page.waitForURL("**/invoices?customer__in=4&customer__in=64&expand=customer");
    await page.locator("#page[data-url*=expand]").waitFor();
    const chosen = control(page, "customer is one of").locator("label:has(:checked)");
    expect(await chosen.allTextContents()).toEqual(["Zenith", "Farm 69"]);
    expect(await accessibilityFaults(page)).toEqual([]);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
    await page.locator("td").getByRole("link", { name: "Zenith" }).click();
    await see(page, "h1", "Customers: Zenith");
  });

  it("has its form two Tabs from the top, and one from the heading", async () => {
    const page = await open("/customers");
    const reachForm = async (...keys) => {
      for (const key of [...keys, "Enter"]) await page.keyboard.press(key);
      await page.locator("[data-pointer='/name']:focus").waitFor();
    };
    await reachForm("Tab");
    await page.focus(".skip");
    await reachForm("Tab");
  });
});
