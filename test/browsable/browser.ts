import axe from "axe-core";
import type { Browser } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { launchChromium } from "../support/chromium.ts";
import { serve } from "../support/serve.ts";
import { office } from "./office.ts";

/** Starts one browser for a suite. Each tab is fresh, and fails its test on an uncaught error or on blocked content. */
export function useBrowser() {
  let browser: Browser;
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterAll(() => browser?.close());
  return async (baseURL, path, options = {}) => {
    const page = await browser.newPage({ baseURL, permissions: ["clipboard-read", "clipboard-write"], ...options });
    page.setDefaultTimeout(10_000);
    const faults = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("dialog", (dialog) => faults.push(dialog.message()) && dialog.dismiss());
    page.on("console", (line) => /(script|style|img|default)-src/.test(line.text()) && faults.push(line.text()));
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    await page.goto(path);
    return page;
  };
}

/** The same for tabs that are signed in to an office of their own. */
export function useOffice() {
  const openTab = useBrowser();
  return async (path, { api } = office(), width = 1280, token = "clerk") => {
    const server = await serve(api.fetch);
    onTestFinished(server.stop);
    const page = await openTab(server.url, path, { viewport: { width, height: 800 } });
    await signIn(page, null, { Token: token });
    return page;
  };
}

export const row = (page, number) => page.getByRole("group", { name: `Row ${number}` });

export const press = (within, name) => within.getByRole("button", { name, exact: true }).click();

/** The visible control with this label. */
export const control = (page, label) => page.getByLabel(label, { exact: true }).filter({ visible: true });

/** Waits until an element with this text shows. */
export const see = (page, selector, hasText) => page.locator(selector, { hasText }).first().waitFor();

export async function trySignIn(page, way, fields) {
  await page.click("#in");
  if (way) await press(page, way);
  for (const [label, value] of Object.entries(fields)) await control(page, label).fill(value);
  await page.keyboard.press("Enter");
}

export async function signIn(page, way, fields) {
  await trySignIn(page, way, fields);
  await page.locator("#out").waitFor();
}

/** What axe-core finds in either theme, whatever its impact. */
export async function accessibilityFaults(page) {
  await page.evaluate(axe.source);
  const faults = [];
  for (const colorScheme of ["light", "dark"]) {
    await page.emulateMedia({ colorScheme });
    const { violations } = await page.evaluate("axe.run({ preload: false })");
    faults.push(...violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${colorScheme} ${id}: ${html}`)));
  }
  return faults;
}
