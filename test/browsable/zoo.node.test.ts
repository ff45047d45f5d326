import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { chromiumPath } from "../support/chromium.ts";
import { startZoo } from "../support/zoo.ts";
import { accessibilityFaults, control, press, see, signIn, trySignIn, useBrowser } from "./browser.ts";

describe.skipIf(!chromiumPath)("the zoo in a browser", () => {
  const openTab = useBrowser();
  let zoo: { url: string; stop(): Promise<void> };
  beforeAll(async () => {
    zoo = await startZoo();
  });
  afterAll(() => zoo?.stop());

  const headers = { authorization: "Bearer demo-keeper", "content-type": "application/json" };
  const send = (method, path, json?) => fetch(zoo.url + path, { method, headers, body: JSON.stringify(json) });
  const get = async (path) => (await send("GET", path)).json();
  const column = (page, at) => page.locator(`td:nth-child(${at})`).allTextContents();

  async function addZoo(name) {
    return new URL((await send("POST", "/v1/zoos", { name, city: "Turku" })).headers.get("location")).pathname;
  }

  async function addFilter(page, field, operator) {
    await press(page, "Add filter");
    await press(page.locator(`dt:text-is("${field}") + dd`), operator);
  }

  async function openAsKeeper(path, options?) {
    const page = await openTab(zoo.url, path, options);
    await signIn(page, "Token", { Token: "demo-keeper" });
    return page;
  }

  it("pages, sorts, searches and filters", async () => {
    const page = await openTab(zoo.url, "/v1/zoos");
    const shows = async (query) => {
      await page.waitForURL(`**/v1/zoos?${query}`);
      await see(page, ".pager", "row");
      const { results } = await get(`/v1/zoos?${query}`);
      expect(results).not.toEqual([]);
      expect(await column(page, 2)).toEqual(results.map(({ name }) => name));
    };
    await page.getByRole("link", { name: "Next" }).click();
    await shows("page=2");
    await page.click("th a:text('name')");
    await shows("ordering=name");
    await page.click("th a:text('name')");
    await shows("ordering=-name");
    await addFilter(page, "city", "is");
    await page.keyboard.type("Oslo");
    await press(page, "Apply");
    await shows("ordering=-name&city=Oslo");
    await control(page, "Search").fill("fjord");
    await page.keyboard.press("Enter");
    await shows("ordering=-name&search=fjord&city=Oslo");
    expect(await column(page, 2)).toEqual(["Fjordside Zoo"]);
    await page.getByRole("link", { name: "v2", exact: true }).click();
    await page.waitForURL("**/v2/zoos?ordering=-name&search=fjord&location=Oslo");
    expect(await control(page, "location is").inputValue()).toBe("Oslo");
  });

  it("adds and removes a filter's row, and keeps the rest of the URL", async () => {
    const page = await openTab(zoo.url, "/v1/zoos/1/animals?page_size=5&trace=&diet=meat&ref=mail");
    await press(page, "Add filter");
    expect(await accessibilityFaults(page)).toEqual([]);
    await page.keyboard.press("Escape");
    await addFilter(page, "age", "is at least");
    await page.keyboard.type("2\n");
    await page.waitForURL("**/animals?page_size=5&trace=&diet=meat&age__gte=2&ref=mail");
    await see(page, ".filter:visible", "age is at least");
    await press(page, "Remove diet is");
    await page.waitForURL("**/animals?page_size=5&trace=&age__gte=2&ref=mail");
    await page.locator(".filter:visible", { hasText: "diet" }).waitFor({ state: "hidden" });
    expect(await page.locator(".filter:visible label").allTextContents()).toEqual(["age is at least", "ref is"]);
  });

  it("filters and pages without script", async () => {
    const page = await openTab(zoo.url, "/v1/zoos", { javaScriptEnabled: false });
    await page.getByLabel("Paging").getByRole("link", { name: "2" }).click();
    await page.waitForURL("**/v1/zoos?page=2");
    await control(page, "city contains").fill("Osl");
    await press(page, "Apply");
    await page.waitForURL(/city__contains=Osl/);
    expect(await column(page, 3)).toEqual(["Oslo", "Oslo"]);
  });

  it("opens a POST-only path on its form", async () => {
    const page = await openTab(zoo.url, "/v1/login");
    expect(await page.locator(".status:visible, .problem:visible").count()).toBe(0);
    expect(await accessibilityFaults(page)).toEqual([]);
    await control(page, "Username").fill("keeper");
    await control(page, "Password").fill("demo-keeper");
    await press(page, "Send POST");
    await see(page, "#json", "token");
  });

  it("signs in with a password, after a wrong one, and revokes the token on sign-out", async () => {
    const page = await openTab(zoo.url, "/v1/zoos");
    await see(page, ".quota", "of 120 requests left");
    expect(await page.locator("#POST").count()).toBe(0);
    await trySignIn(page, "Password", { Username: "keeper", Password: "wrong" });
    await see(page, "dialog [role=alert]", "The username or password is wrong.");
    expect(await accessibilityFaults(page)).toEqual([]);
    await control(page, "Password").fill("demo-keeper");
    await page.keyboard.press("Enter");
    await see(page, "#user", "keeper");
    await see(page, ".quota", "of 600 requests left");
    await see(page, "button", "Send POST");

    const { credential } = JSON.parse(await page.evaluate(() => sessionStorage["restline-session-1"]));
    await press(page, "Sign out");
    await see(page, "#toast p", "Signed out.");
    expect((await fetch(`${zoo.url}/v1/zoos`, credential)).status).toBe(401);
  });

  it("shows a validation error beside its field, keeps what was typed, and then creates", async () => {
    const page = await openAsKeeper("/v1/zoos");
    await control(page, "Name").fill("Lakeside");
    await press(page, "Send POST");
    await see(page, "[data-pointer='/city'] + .error", "required");
    expect(await control(page, "Name").inputValue()).toBe("Lakeside");
    expect(await accessibilityFaults(page)).toEqual([]);
    await page.keyboard.type("Bergen\n");
    await see(page, ".status", "201 Created");
    await page.click(".note a");
    await see(page, ".status", "200 OK");
    expect(await get(new URL(page.url()).pathname)).toMatchObject({ name: "Lakeside", city: "Bergen" });
  });

  it("edits, and does not overwrite someone else's change", async () => {
    const path = await addZoo("Before");
    const page = await openAsKeeper(path);
    await control(page, "Name").fill("After");
    await press(page, "Send PUT");
    await see(page, "#json", "After");
    await press(page, "PATCH");
    await control(page, "City").fill("Vaasa");
    await press(page, "Send PATCH");
    await see(page, "#json", "Vaasa");
    await send("PATCH", path, { city: "Oulu" });
    await press(page, "Send PUT");
    await see(page, "[role=alert]", "They changed “Vaasa” to “Oulu”.");
    expect(await get(path)).toMatchObject({ name: "After", city: "Oulu" });
    await page.goto(`${path}?fields=name`);
    await see(page, "button", "Send PATCH");
    expect(await page.locator("#PUT").count()).toBe(0);
  });

  it("deletes only once that is confirmed, and goes back to the list", async () => {
    const path = await addZoo("Closing");
    const page = await openAsKeeper(path);
    await press(page, "DELETE");
    await press(page, "Delete…");
    expect(await accessibilityFaults(page)).toEqual([]);
    await page.keyboard.press("Enter");
    await page.locator("#confirm").waitFor({ state: "hidden" });
    expect((await send("GET", path)).status).toBe(200);
    await press(page, "Delete…");
    await press(page, "Delete");
    await page.waitForURL("**/v1/zoos");
    await see(page, "#toast p", "204");
    expect((await send("GET", path)).status).toBe(404);
  });

  it("adds an animal with a labelled choice, a number and a default", async () => {
    const path = `${await addZoo("Empty")}/animals`;
    const page = await openAsKeeper(path);
    await see(page, "#table", "No results.");
    await control(page, "Name").fill("7");
    await control(page, "Species").fill("Yak");
    await control(page, "Diet").selectOption({ label: "Plants" });
    await press(page, "Send POST");
    await page.click(".note a");
    await see(page, "button", "Send PUT");
    await control(page, "Age").fill("3");
    await press(page, "Send PUT");
    await see(page, "#json", '"age": 3');
    expect((await get(path)).results).toMatchObject([{ name: "7", species: "Yak", diet: "plants", age: 3 }]);
  });

  it("shows a zoo whose name is a script tag as text", async () => {
    const name = '"></pre><script>alert(1)</script><img src=x onerror=alert(2)>';
    // The escaping must hold by itself, so the policy that would stop the script is off.
    const page = await openAsKeeper("/v1/zoos", { bypassCSP: true });
    await control(page, "Name").fill(name);
    await control(page, "City").fill("Nowhere");
    await press(page, "Send POST");
    await page.click(".note a");
    await see(page, "button", "Send PUT");
    expect(await control(page, "Name").inputValue()).toBe(name);
    expect(JSON.parse(await page.textContent("#json")).name).toBe(name);
    await page.goto("/v1/zoos?city=Nowhere");
    await see(page, "button", "Send POST");
    expect(await column(page, 2)).toEqual([name]);
    expect(await page.locator("main :is(script, img)").count()).toBe(0);
  });

  it("switches the version", async () => {
    const page = await openTab(zoo.url, "/v1/zoos/1");
    await page.getByRole("link", { name: "v2", exact: true }).click();
    await see(page, "#json", '"location": "Oslo"');
  });

  it("signs in and creates by keyboard alone", async () => {
    const page = await openTab(zoo.url, "/v1/zoos");
    const tabTo = async (selector) => {
      for (let presses = 0; presses < 80; presses++) {
        await page.keyboard.press("Tab");
        if (await page.evaluate((it) => document.activeElement.matches(it), selector)) return;
      }
      throw new Error(`Tab never reached ${selector}.`);
    };
    await tabTo(".skip");
    await page.keyboard.press("Enter");
    await see(page, "h1:focus", "");
    await tabTo("#in");
    await page.keyboard.press("Enter");
    await tabTo("[data-pointer='/username']");
    await page.keyboard.type("keeper");
    await page.keyboard.press("Tab");
    await page.keyboard.type("demo-keeper\n");
    await see(page, "#user", "keeper");
    await tabTo("[data-pointer='/name']");
    await page.keyboard.type("Keys");
    await page.keyboard.press("Tab");
    await page.keyboard.type("Tartu\n");
    await see(page, ".status", "201 Created");
  });

  it.each([1280, 375])("fits %i px, and axe-core finds nothing in either theme", async (width) => {
    const page = await openAsKeeper("/v1", { viewport: { width, height: 800 } });
    for (const path of ["/v1/zoos/1/animals?diet=meat", "/v1/zoos?page_size=2&page=3", "/v1/zoos/1", "/v1/zoos/999"]) {
      await control(page, "Address").fill(path);
      await page.keyboard.press("Enter");
      await page.locator(`#page[data-url="${path}"]`).waitFor();
      expect(await accessibilityFaults(page)).toEqual([]);
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(width);
    }
    await press(page, "Headers");
    if (width < 800) await press(page, "Endpoints");
    expect(await accessibilityFaults(page)).toEqual([]);
    await page.click("#endpoints a[href='/v1/ping']");
    await see(page, "#json", "pong");
  });
});
