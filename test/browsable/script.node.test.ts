import { exec } from "node:child_process";
import { promisify } from "node:util";
import { HttpError } from "restline";
import { apiKeyAuth, sessionAuth } from "restline/auth";
import { responseReference } from "restline/openapi";
import { fromAccept, fromHeader, versioning } from "restline/versioning";
import { describe, expect, it, onTestFinished } from "vitest";
import { z } from "zod";
import { chromiumPath } from "../support/chromium.ts";
import { serve } from "../support/serve.ts";
import { accessibilityFaults, control, press, see, signIn, trySignIn, useBrowser } from "./browser.ts";
import { ann, library, passwordAuth } from "./library.ts";

describe.skipIf(!chromiumPath)("the page's script", () => {
  const openTab = useBrowser();

  async function open(path, { api } = library()) {
    const server = await serve(api.fetch);
    onTestFinished(server.stop);
    return openTab(server.url, path);
  }

  async function openAsAnn(path, app = library()) {
    const page = await open(path, app);
    await signIn(page, "Token", { Token: "ann-token" });
    return page;
  }

  it("refuses a wrong token, keeps a right one over links, history and reloads, and forgets it", async () => {
    const page = await open("/v1/me");
    await trySignIn(page, "Token", { Token: "wrong" });
    await see(page, "dialog [role=alert]", "The credential is wrong.");
    await control(page, "Token").fill("ann-token");
    await page.keyboard.press("Enter");
    await see(page, "#json", '"ann"');
    await page.click("#endpoints a[href='/v1/books']");
    await see(page, "button", "Send POST");
    await page.goBack();
    await see(page, "#json", '"ann"');
    await page.reload();
    await see(page, "#json", '"ann"');
    await press(page, "Sign out");
    await see(page, ".status", "401");
    expect(await page.evaluate(() => JSON.stringify(sessionStorage))).not.toContain("ann");
  });

  it("goes on reading a session that was stored in format 1", async () => {
    const page = await open("/v1/me");
    const stored = '{"credential":{"headers":{"Authorization":"Bearer ann-token"}},"user":"ann"}';
    await page.evaluate((text) => sessionStorage.setItem("restline-session-1", text), stored);
    await page.reload();
    await see(page, ".status", "200 OK");
    expect(JSON.parse(await page.textContent("#json"))).toEqual(ann);
  });

  it("signs in with Basic credentials that hold a colon and an accent", async () => {
    const page = await open("/v1/books", library({ authenticators: [passwordAuth()] }));
    await trySignIn(page, null, { Username: "ann", Password: "wrong" });
    await see(page, "dialog [role=alert]", "401");
    await control(page, "Password").fill("pä:ss");
    await page.keyboard.press("Enter");
    await see(page, "#user", "ann");
  });

  it("signs in to a cookie session with the login route's own fields, writes, and signs out", async () => {
    const sessions = sessionAuth({ secret: "a secret of at least thirty-two bytes", verify: () => ann });
    const app = library({ authenticators: [sessions] }, { login: "login", logout: "logout" });
    const body = z.object({ email: z.email(), password: z.string() });
    app.api.post("/login", { name: "login", permissions: [], body }, async (ctx) => {
      if (ctx.body.password !== "right") throw new HttpError(403, { detail: "Wrong password." });
      await sessions.signIn(ctx, { subject: "ann" });
    });
    app.api.post("/logout", { name: "logout" }, (ctx) => sessions.signOut(ctx));
    const page = await open("/v1/books", app);
    await trySignIn(page, null, { Email: "ann@example.com", Password: "wrong" });
    await see(page, "dialog [role=alert]", "Wrong password.");
    await control(page, "Password").fill("right");
    await page.keyboard.press("Enter");
    await control(page, "Title").fill("By cookie");
    await press(page, "Send POST");
    await see(page, ".status", "201");
    await page.goto("/nowhere");
    await see(page, "#user", "ann");
    await press(page, "Sign out");
    await see(page, "#in", "Sign in");
    expect(await page.context().cookies()).toEqual([]);
  });

  it("keeps a key that goes in the query out of the history, and drops it once it is revoked", async () => {
    const keys = new Set(["ann-key"]);
    const authenticators = [apiKeyAuth({ query: "key", verify: (key) => (keys.has(key) ? ann : null) })];
    const page = await open("/v1/books", library({ authenticators }));
    await signIn(page, null, { Key: "ann-key" });
    await page.click("#endpoints a[href='/v1/me']");
    await see(page, "#json", '"ann"');
    expect(page.url()).toMatch(/\/v1\/me$/);
    keys.clear();
    await press(page, "Send");
    await see(page, "#toast p", "Sign in again");
    await see(page, "#in", "Sign in");
  });

  it("sends the credential to no other origin, by a link, the address or a redirect", async () => {
    const seen = [];
    const other = await serve(({ headers }) => {
      seen.push(headers.get("x-api-key"));
      const allowAll = { "access-control-allow-origin": "*", "access-control-allow-headers": "*" };
      return new Response("elsewhere", { headers: allowAll });
    });
    onTestFinished(other.stop);
    const app = library();
    app.api.get("/away", () => Response.redirect(other.url));
    app.api.get("/link", () => ({ url: `${other.url}/` }));
    const page = await open("/v1/link", app);
    await signIn(page, "API key", { Key: "ann-key" });
    await control(page, "Address").fill(other.url);
    await press(page, "Send");
    await see(page, "#toast p", "not part of this api");

    await page.click("#endpoints a[href='/v1/away']");
    await see(page, "#toast p", "The request failed");

    expect(seen).toEqual([]);
    await page.click("#json a");
    await see(page, "body", "elsewhere");
    expect(new Set(seen)).toEqual(new Set([null]));
  });

  it("sends each field as its schema's type, and leaves empty ones out", async () => {
    const app = library();
    const page = await openAsAnn("/v1/books", app);
    await control(page, "Title").fill("1984");
    await control(page, "Pages").fill("328");
    await control(page, "Genre").selectOption("novel");
    await control(page, "Tags").fill('["a", 2]');
    await control(page, "Locked").check();
    await press(page, "Send POST");
    await page.locator("[data-pointer='/tags'][aria-invalid]").waitFor();
    expect(await control(page, "Room").getAttribute("aria-invalid")).toBe("true");
    expect(await accessibilityFaults(page)).toEqual([]);
    await control(page, "Tags").fill('["a"]');
    await control(page, "Locked").uncheck();
    await press(page, "Send POST");
    await see(page, ".status", "201 Created");
    expect(app.received.map(({ body }) => body)).toEqual([
      { title: "1984", pages: 328, genre: "novel", lent: false, tags: ["a"] },
    ]);
  });

  it("patches only what changed, on condition of the ETag", async () => {
    const app = library();
    app.books[0].shelf = { room: "Hall", locked: true };
    const page = await openAsAnn("/v1/books/1", app);
    expect(await control(page, "Notes").inputValue()).toBe("\nWater damage");
    await control(page, "Notes").fill("");
    await control(page, "Room").fill("Attic");
    await press(page, "Send PATCH");
    await see(page, "#json", "Attic");
    expect(app.received[0].body).toEqual({ notes: null, shelf: { room: "Attic", locked: true } });
    expect(app.received[0].headers.get("if-match")).toBe('"7"');
  });

  it("puts back the nulls and empty texts that it was given", async () => {
    const app = library();
    const note = { title: "", due: null, dataset: "a" };
    const body = z.object({ title: z.string(), due: z.string().nullable().default("soon"), dataset: z.string() });
    const query = z.object({ dataset: z.string() });
    app.api.get("/note", () => note);
    app.api.put("/note", { body, query }, (ctx) => ({ put: ctx.body, query: ctx.query }));
    const page = await openAsAnn("/v1/note", app);
    await control(page, "dataset").fill("b");
    await press(page, "Send PUT");
    await see(page, "#json", "put");
    expect(JSON.parse(await page.textContent("#json"))).toEqual({ put: note, query: { dataset: "b" } });
  });

  it("sends a lost POST again under the same Idempotency-Key", async () => {
    const app = library();
    const page = await openAsAnn("/v1/books", app);
    await page.route("**/books", (route) => route.abort(), { times: 1 });
    const lost = page.waitForEvent("requestfailed");
    await control(page, "Title").fill("Once");
    await press(page, "Send POST");
    await see(page, "[role=alert]", "It may have been made");
    await press(page, "Send POST");
    await press(page, "Send anyway");
    await see(page, ".status", "201");
    expect(app.received.map(({ headers }) => headers.get("idempotency-key"))).toEqual([
      (await lost).headers()["idempotency-key"],
    ]);
  });

  it("asks before a DELETE that is sent with Enter", async () => {
    const app = library();
    app.api.delete("/books", { query: z.object({ title: z.string() }) }, (ctx) => void app.received.push(ctx.query));
    const page = await openAsAnn("/v1/books", app);
    await press(page, "DELETE");
    await control(page, "title").fill("Salt");
    await page.keyboard.press("Enter");
    await see(page, "#confirm", "Delete this?");
    expect(app.received).toEqual([]);
    await press(page, "Delete");
    await see(page, "#toast p", "204");
    expect(app.received).toEqual([{ title: "Salt" }]);
  });

  it("uploads a file in a form, and as a whole body", async () => {
    const app = library();
    const file = { name: "rené's.txt", mimeType: "text/plain", buffer: Buffer.from("pixels") };
    const page = await openAsAnn("/v1/books/1/cover", app);
    await control(page, "Caption").fill("Front");
    await control(page, "Image").setInputFiles(file);
    await press(page, "Send POST");
    await see(page, "#json", "saved");
    expect(app.received[0].body).toEqual({ caption: "Front", name: file.name, text: "pixels" });
    await page.click("#endpoints a[href='/v1/scan']");
    await control(page, "File").setInputFiles(file);
    await press(page, "Send PUT");
    await see(page, "#json", "pixels");
    expect(JSON.parse(await page.textContent("#json")).name).toBe(file.name);
  });

  it("sends a raw body where there is no schema, and keeps one that is refused", async () => {
    const page = await open("/v1/echo");
    await page.fill("textarea", '{"a":');
    await press(page, "Send POST");
    await see(page, "[role=alert]", "not valid JSON");
    expect(await page.inputValue("textarea")).toBe('{"a":');
    await page.fill("textarea", '{"a":1}');
    await press(page, "Send POST");
    await see(page, "#json", "sent");
    expect(JSON.parse(await page.textContent("#json"))).toEqual({ sent: { a: 1 } });
  });

  it("starts the raw body from the form, and copies a command that a shell runs as it is", async () => {
    const app = library();
    const title = 'it\'s $HOME `id` "x" \\ @file';
    const page = await openAsAnn("/v1/books", app);
    await control(page, "Title").fill(title);
    await press(page, "Raw");
    await press(page.locator("#POST"), "Copy as curl");
    await see(page, "#toast p", "holds your credential");
    const command = await page.evaluate(() => navigator.clipboard.readText());
    const { stdout } = await promisify(exec)(command, { env: { ...process.env, no_proxy: "*" } });
    expect(JSON.parse(stdout)).toEqual({ id: 3, title, lent: false });
  });

  it("shows other formats, and routes that have no page, as text", async () => {
    const app = library();
    app.api.get(
      "/feed",
      { renderers: [] },
      () => new Response("<b>news</b>", { headers: { "content-type": "text/plain" } }),
    );
    const page = await openAsAnn("/v1/books", app);
    await press(page, "CSV");
    await see(page, "#raw pre", "id,title,pages");
    await press(page, "XML");
    await see(page, "#raw pre", "<title>Salt</title>");
    expect(await accessibilityFaults(page)).toEqual([]);
    const [download] = await Promise.all([page.waitForEvent("download"), page.click("text=Download")]);
    expect(download.suggestedFilename()).toBe("books.xml");
    await page.click("#endpoints a[href='/v1/feed']");
    await see(page, "#response pre", "<b>news</b>");
  });

  it.each([fromHeader(), fromAccept()])("switches a version that is named in $name", async (source) => {
    const app = library({ versioning: versioning({ versions: ["v1", "v2"], default: "v2", from: [source] }) });
    app.api.get("/version", { permissions: [] }, (ctx) => ({ version: ctx.version }));
    const page = await open("/books", app);
    await page.getByRole("link", { name: "v1" }).click();
    await see(page, "[aria-current]", "v1");
    await page.click("#endpoints a[href='/version']");
    await see(page, "#json", '"v1"');
  });

  it("shows an answer that is no page on a path that opened on its form", async () => {
    const app = library();
    app.api.post("/ring", { permissions: [] }, () => new Response("rung"));
    const page = await open("/v1/ring", app);
    await press(page, "Send POST");
    await see(page, "#response pre", "rung");
  });

  it("unfolds a route's responses and errors", async () => {
    const page = await open("/v1/books", library({}, { reference: responseReference() }));
    await page.click("summary:has(.POST)");
    await see(page, "dd", "The body is invalid.");
    expect(await accessibilityFaults(page)).toEqual([]);
  });

  it("asks for the parameter of an endpoint in the address", async () => {
    const page = await open("/v1/books");
    await page.click("#endpoints button[value='/v1/books/:id']");
    await page.keyboard.type("2\n");
    await see(page, "#json", '"title": "North"');
    expect(page.url()).toMatch(/\/v1\/books\/2$/);
  });
});
