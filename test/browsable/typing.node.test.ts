import { idempotency, memoryIdempotencyStore } from "restline/middleware";
import { describe, expect, it } from "vitest";
import { chromiumPath } from "../support/chromium.ts";
import { accessibilityFaults, control, press, row, see, signIn, useOffice } from "./browser.ts";
import { office } from "./office.ts";

describe.skipIf(!chromiumPath)("what someone did is neither lost nor doubled", () => {
  const open = useOffice();

  /** Holds the next write back until the function that it gives is called. */
  async function holdWrite(page) {
    let release: () => void;
    const released = new Promise<void>((resolve) => {
      release = resolve;
    });
    await page.route("**/*", async (route) => {
      if (route.request().method() !== "GET") await released;
      await route.continue();
    });
    return release;
  }

  /** The next request reaches the api, and its answer does not come back. */
  const loseAnswer = (page) => page.route("**/*", (route) => route.fetch().then(() => route.abort()), { times: 1 });

  const rawBody = (page) => page.getByRole("textbox", { name: "Body" });

  const names = async (app) => (await app.send("GET", "/tags")).results.map(({ name }) => name);

  it("when two people edit one item: the typing stays, their changes show, and it is saved on top", async () => {
    const app = office();
    const page = await open("/invoices/1", app, 390);
    await control(page, "Reference").fill("Mine");
    await control(page, "Note").fill("My note");
    await control(row(page, 1), "Quantity").fill("5");
    await control(page, "export").check();
    const lines = [
      { id: 1, product: 2, quantity: 3 },
      { product: 1, quantity: 9 },
    ];
    await app.send("PATCH", "/invoices/1", { reference: "Theirs", note: "Their note", customer: 64, tags: [], lines });
    await press(page, "Send PUT");
    await see(page, ".note:focus", "This item has changed since you opened it.");
    expect(await page.locator("#PUT [role=alert] li").allTextContents()).toEqual([
      "Reference: They changed “A-1” to “Theirs”. Yours will replace it.",
      "Note: They changed “Net 30” to “Their note”. Yours will replace it.",
      "Customer: They changed “Zenith” to “Farm 69”.",
      "Tags: They changed “urgent” to “”.",
      "Lines, Row 1, Product: They changed “Hay” to “Oats”.",
      "Lines, Row 2: They added this row.",
      "Lines: They removed “Oats, 1”.",
    ]);
    expect(await accessibilityFaults(page)).toEqual([]);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
    await press(page.locator("#PUT .field", { hasText: "Their note" }), "Use theirs");
    await press(page, "Send PUT");
    await see(page, "#json", "Mine");
    expect(await app.send("GET", "/invoices/1")).toMatchObject({
      reference: "Mine",
      note: "Their note",
      customer: 64,
      tags: [2],
      lines: [{ id: 1, product: 2, quantity: 5 }, lines[1]],
    });
  });

  it("when a raw body or a DELETE meets someone else's change", async () => {
    const app = office();
    const page = await open("/invoices/1", app);
    await press(page, "PATCH");
    await press(page, "Raw");
    await rawBody(page).fill('{"note":"Raw note"}');
    await app.send("PATCH", "/invoices/1", { reference: "Theirs" });
    await press(page, "Send PATCH");
    await see(page, "#PATCH [role=alert]", "They changed “A-1” to “Theirs”.");
    await press(page, "Send PATCH");
    await see(page, "#json", "Raw note");
    expect(await app.send("GET", "/invoices/1")).toMatchObject({ reference: "Theirs", note: "Raw note" });

    await app.send("PATCH", "/invoices/1", { paid: true });
    await press(page, "DELETE");
    await press(page, "Delete…");
    await see(page, "#confirm h2", "Delete “Theirs”?");
    await press(page, "Delete");
    await see(page, "#DELETE [role=alert]", "This item has changed");
    await see(page, "#json", '"paid": true');
  });

  it("when a POST's answer is lost: the page says so, and asks before an edited one is sent", async () => {
    const app = office();
    const page = await open("/tags", app);
    await control(page, "Name").fill("first");
    await loseAnswer(page);
    await press(page, "Send POST");
    await see(page, "[role=alert]", "It may have been made");
    await control(page, "Name").fill("second");
    await press(page, "Send POST");
    await see(page, "dialog[open]", "The first may have been made");
    expect(await accessibilityFaults(page)).toEqual([]);
    await page.keyboard.press("Enter");
    await page.getByRole("link", { name: "Look first" }).click();
    await see(page, "td", "first");
    expect(await names(app)).toEqual(["urgent", "export", "first"]);
    await press(page, "Send POST");
    await press(page, "Send anyway");
    await see(page, "#json", "second");
  });

  it("when a lost POST is sent again as it was, to a route that makes that safe", async () => {
    const middleware = [idempotency({ store: memoryIdempotencyStore() })];
    const app = office({ tags: { actions: { create: { middleware } } } });
    const page = await open("/tags", app);
    await control(page, "Name").fill("once");
    await loseAnswer(page);
    await press(page, "Send POST");
    await see(page, "[role=alert]", "No answer came.");
    await press(page, "Send POST");
    await see(page, ".status", "201");
    expect(await names(app)).toEqual(["urgent", "export", "once"]);
  });

  it("when edits under Raw are saved from the form: they carry over, or the page asks", async () => {
    const app = office();
    const page = await open("/invoices/1", app);
    await control(page, "Reference").fill("From the form");
    await press(page, "Raw");
    const body = JSON.parse(await rawBody(page).inputValue());
    const edits = { note: "Two\nlines", customer: 64, tags: [2, 1], lines: body.lines.toReversed() };
    await rawBody(page).fill(JSON.stringify({ ...body, ...edits }));
    await press(page, "Form");
    await press(page, "Send PUT");
    await see(page, "#json", "From the form");
    expect(await app.send("GET", "/invoices/1")).toMatchObject({ ...edits, tags: expect.arrayContaining([1, 2]) });

    for (const text of ['{"reference":', '{"colour":"red"}']) {
      await press(page, "Raw");
      await rawBody(page).fill(text);
      await press(page, "Form");
      await see(page, "[role=alert]", "still under Raw");
      await press(page, "Send PUT");
      await see(page, "dialog[open]", "Send without the edits under Raw?");
      await press(page.locator("dialog[open]"), "Cancel");
      await press(page, "Raw");
      expect(await rawBody(page).inputValue()).toBe(text);
      await press(page, "Form");
    }
  });

  it("when the sign-in expires while typing", async () => {
    const app = office();
    const page = await open("/invoices/1", app);
    await control(page, "Note").fill("A long letter");
    app.tokens.delete("clerk");
    await press(page, "Send PUT");
    await see(page, "#sign-in[open]", "Sign in again");
    expect(await accessibilityFaults(page)).toEqual([]);
    await control(page, "Token").fill("admin");
    await page.keyboard.press("Enter");
    await see(page, "[role=alert]", "What you typed is still here.");
    await press(page, "Send PUT");
    await see(page, "#json", "A long letter");
  });

  it("when a link is followed: the typing waits for the return, until it is discarded", async () => {
    const page = await open("/invoices");
    await control(page, "Reference").fill("Half done");
    await page.click("#endpoints a[href='/tags']");
    await see(page, "h1", "List tags");
    await page.goBack();
    await see(page, "[role=alert]", "What you typed is still here.");
    expect(await control(page, "Reference").inputValue()).toBe("Half done");
    await press(page, "Discard my edits");
    await page.locator(".notice").waitFor({ state: "detached" });
    expect(await control(page, "Reference").inputValue()).toBe("");
  });

  it("when a link is followed during a slow save: its answer leaves the new page alone", async () => {
    const page = await open("/invoices/1");
    for (const [quantity, outcome] of [
      ["7", "PUT /invoices/1 succeeded"],
      ["0", "PUT /invoices/1 failed with 422"],
    ]) {
      await control(row(page, 1), "Quantity").fill(quantity);
      const release = await holdWrite(page);
      await press(page, "Send PUT");
      await page.click("#endpoints a[href='/tags']");
      await see(page, "h1", "List tags");
      release();
      await see(page, "#toast p", outcome);
      expect(await page.textContent("h1")).toBe("List tags");
      await page.goBack();
      await see(page, "#json", '"quantity": 7');
      expect(await control(row(page, 1), "Quantity").inputValue()).toBe(quantity);
    }
  });

  it("when a button is double-clicked", async () => {
    const app = office();
    const page = await open("/invoices/1", app);
    await press(page, "Add a row");
    await row(page, 1).getByRole("button", { name: "Remove" }).dblclick();
    expect(await page.locator("#PUT [data-row]").count()).toBe(2);
    await page.click("#endpoints a[href='/tags']");
    await control(page, "Name").fill("once");
    await page.getByRole("button", { name: "Send POST" }).dblclick();
    await see(page, ".status", "201");
    expect(await names(app)).toEqual(["urgent", "export", "once"]);
  });

  it("when someone signs out offline: nothing private stays, and the token is revoked on the next try", async () => {
    const app = office();
    const page = await open("/invoices/1", app);
    await control(page, "Note").fill("A secret draft");
    await page.context().setOffline(true);
    await press(page, "Sign out");
    await see(page, "#toast p", "your sign-in is still valid");
    const left = await page.evaluate(() => document.title + document.body.innerHTML + JSON.stringify(sessionStorage));
    expect(left).not.toMatch(/A-1|Zenith|Net 30|clerk/);
    expect(await accessibilityFaults(page)).toEqual([]);
    await page.context().setOffline(false);
    await press(page, "Sign out");
    await see(page, "#toast p", "Signed out.");
    expect([...app.tokens]).toEqual(["admin"]);
    await signIn(page, null, { Token: "admin" });
    expect(await control(page, "Note").inputValue()).toBe("Net 30");
  });

  it('when "is one of" is typed with spaces', async () => {
    const page = await open("/customers?name__in=Oslo");
    await control(page, "name is one of").fill("Oslo, Lisbon ,");
    await page.keyboard.press("Enter");
    await see(page, ".pager", "2 rows");
    expect(await page.locator("td:nth-child(2)").allTextContents()).toEqual(["Oslo", "Lisbon"]);
  });

  it("when an error follows a success: the old message goes", async () => {
    const page = await open("/tags");
    await control(page, "Name").fill("new");
    await press(page, "Send POST");
    await see(page, "#toast p", "succeeded");
    await press(page, "Send POST");
    await see(page, "[role=alert]", "422");
    expect(await page.innerText("body")).not.toMatch(/succeeded|201 Created|Location/);
  });
});
