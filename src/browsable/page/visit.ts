import { drawAllCheckboxes } from "./checkboxes.ts";
import { all, find, one, stateOf } from "./dom.ts";
import { keepDrafts, restoreDrafts } from "./drafts.ts";
import { clearToast, toast } from "./messages.ts";
import { rememberPanels } from "./panels.ts";
import { showRaw } from "./raw.ts";
import { type Call, keep, send, session } from "./session.ts";

let latest: AbortController | undefined;

/** How often the user has set out for another page. */
let departures = 0;

/** Sends a GET whose answer will fill the page, and gives up the one before it, which may be an endless stream. */
export function load(call: Call): Promise<Response> {
  latest?.abort();
  latest = new AbortController();
  return send({ ...call, signal: latest.signal });
}

/** From now on, no answer to an earlier request fills the page. */
export function leavePage(): void {
  departures++;
  latest?.abort();
}

/** Gives a function that says whether the user has stayed on this page since. */
export function watchPage(): () => boolean {
  const [page, before] = [one("#page"), departures];
  return () => page.isConnected && departures === before;
}

/** Goes to a URL of the api with the session's credential and version. */
export async function visit(url: string): Promise<void> {
  const target = new URL(url, location.href);
  if (target.origin !== location.origin) return toast("That is not part of this api.");
  leavePage();
  const response = await load({ url });
  const page = await pageOf(response);
  const moves = target.href !== location.href;
  const isHtml = response.headers.get("content-type")?.startsWith("text/html");
  // A page of the app's own needs its own scripts and styles.
  if (!page && moves && isHtml) return location.assign(target);
  if (moves) history.pushState(null, "", page ? stateOf(page).url : target);
  if (!response.ok && !find("#toast .lasting")) clearToast();
  if (page) return show(page);
  clearPage(target);
  return showOther(response);
}

/** Takes away all that was drawn for the last URL, and keeps the frame. */
export function clearPage({ pathname, search }: URL | Location): void {
  keepDrafts();
  stateOf().url = pathname + search;
  one<HTMLInputElement>("#address").value = pathname + search;
  one("h1").textContent = pathname;
  document.title = `${one("header strong").textContent}`;
  for (const stale of all(".intro > :not(h1), .read > :not(.address, #response), .actions, .locked")) stale.remove();
  one("#response").replaceChildren();
  one("#response").hidden = true;
}

/** Shows the answer of a route that has no page, in place of the last response. */
export function showOther(response: Response): Promise<void> {
  one("h1").focus();
  return showRaw(response, one("#response"));
}

/** The document in a response, if it is one of these pages. */
export async function pageOf(response: Response): Promise<Document | undefined> {
  if (!response.headers.has("restline-page")) return undefined;
  return new DOMParser().parseFromString(await response.text(), "text/html");
}

export function show(page: Document): void {
  keepDrafts();
  document.title = page.title;
  one("#page").replaceWith(one("#page", page));
  if (stateOf().auth === "wrong" && session.credential) {
    keep({ credential: undefined });
    toast("The credential is wrong. Sign in again.");
  }
  preparePage();
  one("h1").focus({ preventScroll: true });
  scrollTo(0, 0);
}

/** Adds to the server's markup what only the script knows. */
export function preparePage(): void {
  showAccount();
  drawAllCheckboxes(document);
  rememberPanels();
  restoreDrafts();
}

/** Brings the session and the header's buttons in line with what the api said of the caller. */
function showAccount(): void {
  const { auth } = stateOf();
  const name = one("#user");
  if (auth === "user") keep({ user: `${name.textContent}` });
  if (auth !== "unknown" && auth !== "user" && !session.credential) keep({ user: undefined });
  if (!session.user && !session.credential) return;
  name.textContent = session.user ?? "Signed in";
  one("#in").hidden = true;
  one("#out").hidden = !session.credential && !one<HTMLButtonElement>("#out").value;
}
