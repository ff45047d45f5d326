import { one, stateOf, toast } from "./dom.ts";
import { dataOf } from "./read-form.ts";
import { keep, type Session, send, session } from "./session.ts";
import { showErrors } from "./submit.ts";
import { pageOf, show, visit } from "./visit.ts";

/** Gets a credential from the form or from the login route, and keeps it unless the api refuses it. */
export async function signIn(form: HTMLFormElement): Promise<void> {
  const { url, carrier } = form.dataset;
  const { header, query, scheme } = JSON.parse(`${carrier}`);
  const data = dataOf(form);
  const { version } = session;
  let secret: string | undefined = `${data.token ?? data.key ?? ""}`.trim();
  if (url) {
    const headers = { "Content-Type": "application/json" };
    const call = { url, method: "POST", accept: "application/json", headers, body: JSON.stringify(data) };
    const response = await send(call, { version });
    if (!response.ok) return showErrors(form, response);
    const answer = await response.json().catch(() => null);
    // With no token, the route has set a cookie.
    secret = answer?.token ?? answer?.data?.token;
  } else if (scheme === "Basic") {
    secret = btoa(String.fromCharCode(...new TextEncoder().encode(`${data.username ?? ""}:${data.password ?? ""}`)));
  } else if (!secret) return one("input", form).focus();

  let credential: Session["credential"];
  if (secret) {
    credential = query
      ? { query: { [query]: secret } }
      : { headers: { [header]: scheme ? `${scheme} ${secret}` : secret } };
  }
  const response = await send({ url: location.href }, { credential, version });
  const page = await pageOf(response);
  const auth = page && stateOf(page).auth;
  if (auth === "wrong" || (response.status === 429 && !url)) return showErrors(form, response, page);
  keep({ credential, user: url && `${data.username ?? "Signed in"}` });
  if (page) show(page);
  else location.reload();
}

export async function signOut({ value: url }: HTMLButtonElement): Promise<void> {
  const before = { ...session };
  // Forgotten first, so that a failing route cannot leave the credential in the tab.
  keep({ credential: undefined, user: undefined });
  const response = url && (await send({ url, method: "POST", accept: "application/json" }, before));
  await visit(location.href);
  toast(response && !response.ok ? `Sign-out failed: ${response.status}` : "Signed out.");
}
