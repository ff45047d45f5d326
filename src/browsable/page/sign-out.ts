import { all, find, one } from "./dom.ts";
import { discardAllDrafts } from "./drafts.ts";
import { toast, warn } from "./messages.ts";
import { keep, type Session, send, session } from "./session.ts";
import { clearPage, leavePage, visit } from "./visit.ts";

/** A sign-out that the api has not confirmed. It is held in memory alone, so that it can be tried again. */
let unconfirmed: Session | undefined;

/** Clears the tab and the screen first, so that no failing request can leave anything private in either. */
export async function signOut({ value: url }: HTMLButtonElement): Promise<void> {
  const ended = session.credential || session.user ? { ...session } : (unconfirmed ?? {});
  keep({ credential: undefined, user: undefined });
  clearScreen();
  const failure = url ? await tellApi(url, ended) : undefined;
  unconfirmed = failure ? ended : undefined;
  // With a cookie that is still good, the page would come back as it was.
  if (!failure || ended.credential) await visit(location.href).catch(() => {});
  one("#out").hidden = !failure;
  if (failure) warn(`This page is cleared, but ${failure}, so your sign-in is still valid. Sign out again to end it.`);
  else toast("Signed out.");
}

function clearScreen(): void {
  leavePage();
  discardAllDrafts();
  clearPage(location);
  for (const element of all("#user, #endpoints, .quota, #toast")) element.replaceChildren();
  one("#in").hidden = !find("#sign-in form");
}

/** Gives what went wrong, if anything did. A 401 says that the credential has ended already. */
async function tellApi(url: string, ended: Session): Promise<string | undefined> {
  try {
    const { ok, status } = await send({ url, method: "POST", accept: "application/json" }, ended);
    return ok || status === 401 ? undefined : `the api answered ${status}`;
  } catch {
    return "the api could not be reached";
  }
}
