import { callOf } from "./call.ts";
import { all, create, datasetOf, find, one, stateOf } from "./dom.ts";
import { discardDraft, formsIn, identityOf, keepDraft, restoreDrafts } from "./drafts.ts";
import { clearErrors, clearSuccess, showErrors } from "./errors.ts";
import { ask, clearToast, note, toast, warn } from "./messages.ts";
import { hasOwnEdits } from "./panels.ts";
import { type Call, send, session } from "./session.ts";
import { askToSignIn, hasExpired } from "./sign-in.ts";
import { isUnanswered, keyFor, markAnswered } from "./unanswered.ts";
import { pageOf, show, showOther, visit, watchPage } from "./visit.ts";

interface Answer {
  response: Response;
  page: Document | undefined;
}

/** Sends a form. Unless it succeeds, what was typed stays. */
export async function submit(form: HTMLFormElement): Promise<void> {
  if (find<HTMLInputElement>("[required]", form)?.reportValidity() === false) return;
  if (!isConfirmed(form) || !(await mayLeaveOutEdits(form))) return;
  const call = callOf(form);
  const wasUnanswered = isUnanswered(form);
  if (call.method === "POST" && !("reads" in datasetOf(form))) {
    const key = await keyFor(form, call);
    if (!key) return;
    call.headers = { ...call.headers, "Idempotency-Key": key };
  }
  clearToast();
  const isStillHere = watchPage();
  const { user } = session;
  const answer = await answerTo(call, form);
  // A refusal says nothing of an earlier try, and a server's error nothing of this one.
  if (answer && (answer.response.ok || (!wasUnanswered && answer.response.status < 500))) markAnswered(form);

  if (answer?.response.ok) return succeed(form, call, answer, isStillHere());
  // Whoever has signed out meanwhile leaves nothing behind.
  if (!form.isConnected && session.user !== user) return;
  if (!isStillHere()) return failElsewhere(form, call, answer);
  return answer ? fail(form, answer) : showNoAnswer(form);
}

/** A form with a dialog is sent from that dialog alone, also when Enter is pressed in a field. */
function isConfirmed(form: HTMLFormElement): boolean {
  const dialog = find<HTMLDialogElement>("dialog", form);
  if (!dialog) return true;
  const wasOpen = dialog.open;
  if (wasOpen) dialog.close();
  else dialog.showModal();
  return wasOpen;
}

async function mayLeaveOutEdits(form: HTMLFormElement): Promise<boolean> {
  const name = all("[data-body][hidden]", form).find(hasOwnEdits)?.dataset.body;
  const text = `What you entered under ${name} is not part of this request.`;
  return !name || ask(`Send without the edits under ${name}?`, text, "Send without them");
}

/** The fields are locked meanwhile, since what was typed after sending would go with the page. */
async function answerTo(call: Call, form: HTMLFormElement): Promise<Answer | undefined> {
  const focused = document.activeElement as HTMLElement;
  const panels = all("[data-body]", form);
  for (const panel of panels) panel.inert = true;
  try {
    const response = await send(call);
    return { response, page: await pageOf(response) };
  } catch {
    return undefined;
  } finally {
    for (const panel of panels) panel.inert = false;
    if (document.activeElement === document.body) focused.focus();
  }
}

async function succeed(form: HTMLFormElement, call: Call, { response, page }: Answer, isHere: boolean): Promise<void> {
  const { next } = datasetOf(form);
  const reloads = "reloads" in datasetOf(form);
  // The edits of a deleted item have nowhere to go.
  for (const done of call.method === "DELETE" && isHere && !reloads ? formsIn() : [form]) discardDraft(done);
  const subject = isHere ? call.method : `${call.method} ${new URL(call.url).pathname}`;
  toast((page && stateOf(page).outcome) ?? `${subject} succeeded: ${response.status} ${response.statusText}`);
  if (!isHere) return;
  if (response.status === 204 || reloads) return visit(`${next}`);
  return page ? show(page) : showOther(response);
}

async function fail(form: HTMLFormElement, { response, page }: Answer): Promise<void> {
  if (response.status === 412 && (await reopen(form))) return;
  await showErrors(form, response, page);
  const box = one("[role=alert] .note", form);
  if (hasExpired(response, page)) askToSignIn(box);
  else if (response.status >= 500 && isUnanswered(form)) box.append(...mayHaveBeenMade());
}

/** Gets the item as it now is, and puts the edits on top. It gives `false` if there is no such form any more. */
async function reopen(form: HTMLFormElement): Promise<boolean> {
  const isStillHere = watchPage();
  const page = await send({ url: `${stateOf().url}` }).then(pageOf, () => undefined);
  const fresh = page && formsIn(page).find((each) => identityOf(each) === identityOf(form));
  if (!fresh) return false;
  keepDraft(form);
  if (!isStillHere()) return false;
  show(page);
  one("[role=alert] .note", fresh).focus();
  return true;
}

function showNoAnswer(form: HTMLFormElement): void {
  clearErrors(form);
  clearSuccess();
  const advice = isUnanswered(form) ? mayHaveBeenMade() : ["Check your connection, and send it again."];
  note(form, "problem", "No answer came.", ...advice);
}

function mayHaveBeenMade(): Node[] {
  const look = create("a", { href: stateOf().url }, "Look first");
  return [create("p", {}, "It may have been made all the same. ", look, ": what you typed is kept.")];
}

/** The user has moved on, so the form waits for their return. */
function failElsewhere(form: HTMLFormElement, { method, url }: Call, answer: Answer | undefined): void {
  keepDraft(form);
  if (!form.isConnected) restoreDrafts();
  const outcome = answer ? `failed with ${answer.response.status}` : "got no answer, and may have been carried out";
  const back = create("a", { href: datasetOf(form).url }, "Back to what you typed");
  warn(`${method} ${new URL(url).pathname} ${outcome}. `, back);
}
