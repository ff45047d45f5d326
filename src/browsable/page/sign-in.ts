import type { Data } from "./data.ts";
import { button, create, find, one, stateOf } from "./dom.ts";
import { showErrors } from "./errors.ts";
import { readFields } from "./read-fields.ts";
import { keep, type Session, send, session } from "./session.ts";
import { pageOf, show } from "./visit.ts";

/** Where a credential goes in a request. */
interface Carrier {
  header: string;
  query?: string;
  scheme?: string;
}

/** Gets a credential from the form or from the login route, and keeps it unless the api refuses it. */
export async function signIn(form: HTMLFormElement): Promise<void> {
  const { url: loginUrl } = form.dataset;
  const carrier: Carrier = JSON.parse(`${form.dataset.carrier}`);
  const data = readFields(form) as Data;
  const { version } = session;
  let secret: string | undefined;
  if (loginUrl) {
    const headers = { "Content-Type": "application/json" };
    const call = { url: loginUrl, method: "POST", accept: "application/json", headers, body: JSON.stringify(data) };
    const response = await send(call, { version });
    if (!response.ok) return showErrors(form, response);
    const answer = await response.json().catch(() => null);
    // With no token, the route has set a cookie.
    secret = answer?.token ?? answer?.data?.token;
  } else {
    secret = typedSecret(data, carrier);
    if (!secret) return one("input", form).focus();
  }

  const credential = secret ? credentialOf(secret, carrier) : undefined;
  const response = await send({ url: location.href }, { credential, version });
  const page = await pageOf(response);
  const isWrong = page && stateOf(page).auth === "wrong";
  if (isWrong || (response.status === 429 && !loginUrl)) return showErrors(form, response, page);
  keep({ credential, user: loginUrl && `${data.username ?? "Signed in"}` });
  if (page) show(page);
  else location.reload();
}

/** Whether a refusal says that the api no longer knows the user. A cookie's refusal is a 403. */
export function hasExpired({ status }: Response, page: Document | undefined): boolean {
  if (!session.user && !session.credential) return false;
  if (!page) return status === 401;
  return (status === 401 || status === 403) && ["wrong", "none"].includes(`${stateOf(page).auth}`);
}

/** Opens the dialog over the page, and offers the same in a form's note for whoever closes it. */
export function askToSignIn(note: HTMLElement): void {
  if (!find("#sign-in form")) {
    note.append(create("p", {}, "Sign in again in another tab, and then send this again."));
    return;
  }
  const open = () => one<HTMLDialogElement>("#sign-in").showModal();
  note.append(create("p", {}, "Your sign-in has ended. What you typed is kept."), button("Sign in again", open));
  one("#sign-in h2").textContent = "Sign in again";
  open();
}

function typedSecret({ token, key, username = "", password = "" }: Data, { scheme }: Carrier): string {
  if (scheme !== "Basic") return `${token ?? key ?? ""}`.trim();
  return btoa(String.fromCharCode(...new TextEncoder().encode(`${username}:${password}`)));
}

function credentialOf(secret: string, { header, query, scheme }: Carrier): Session["credential"] {
  return query ? { query: { [query]: secret } } : { headers: { [header]: scheme ? `${scheme} ${secret}` : secret } };
}
