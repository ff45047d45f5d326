import { all, one, stateOf, toast } from "./dom.ts";
import { showRaw } from "./raw.ts";
import { type Call, keep, send, session } from "./session.ts";

let latest: AbortController | undefined;

/** Sends a GET whose answer will fill the page, and gives up the one before it, which may be an endless stream. */
export function load(call: Call): Promise<Response> {
  latest?.abort();
  latest = new AbortController();
  return send({ ...call, signal: latest.signal });
}

/** Goes to a URL of the api with the session's credential and version. */
export async function visit(url: string): Promise<void> {
  const target = new URL(url, location.href);
  if (target.origin !== location.origin) return toast("That is not part of this api.");
  const response = await load({ url });
  const page = await pageOf(response);
  const moves = target.href !== location.href;
  // A page of the app's own needs its own scripts and styles.
  if (!page && moves && response.headers.get("content-type")?.startsWith("text/html")) return location.assign(target);
  if (moves) history.pushState(null, "", page ? stateOf(page).url : target);
  if (page) return show(page);
  one<HTMLInputElement>("#address").value = stateOf().url = target.pathname + target.search;
  one("h1").textContent = target.pathname;
  for (const stale of all(".intro nav,.intro p,.query,.actions,.locked,details")) stale.remove();
  return showOther(response);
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
  document.title = page.title;
  one("#page").replaceWith(one("#page", page));
  if (stateOf().auth === "wrong" && session.credential) {
    keep({ credential: undefined });
    toast("The credential is wrong. Sign in again.");
  }
  showAccount();
  one("h1").focus({ preventScroll: true });
  scrollTo(0, 0);
}

/** Brings the session and the header's buttons in line with what the api said of the caller. */
export function showAccount(): void {
  const { auth } = stateOf();
  const name = one("#user");
  if (auth === "user") keep({ user: `${name.textContent}` });
  if (auth !== "unknown" && auth !== "user" && !session.credential) keep({ user: undefined });
  if (!session.user && !session.credential) return;
  name.textContent = session.user ?? "Signed in";
  one("#in").hidden = true;
  one("#out").hidden = !session.credential && !one<HTMLButtonElement>("#out").value;
}
