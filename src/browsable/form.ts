import type { Route } from "../core/contracts/route.ts";
import { type Html, html } from "../values/html.ts";
import { bodyPanels } from "./body-panels.ts";
import { queryField } from "./fields.ts";
import { formHeading, itemName } from "./headings.ts";
import { hrefTo } from "./links.ts";
import { attrs, prose } from "./markup.ts";
import { trail } from "./navigation.ts";
import { isCall, type Offer } from "./offered.ts";
import type { RelatedByPath } from "./related.ts";
import { fieldsOf } from "./schema-fields.ts";
import type { View } from "./view.ts";

/** What the script needs to send a form. */
export interface Sending {
  id?: string;
  route: Route;
  url: string;
  hidden?: boolean;
  etag?: string | null | false;
  /** Where to go after an answer with no body. */
  next?: string;
  /** It goes there whatever the answer, which is not about this page. */
  reloads?: boolean;
}

/** The form for one of the routes on this path. */
export function form(view: View, offer: Offer, related: RelatedByPath, hidden: boolean): Html {
  const { route } = offer;
  const { ctx, status, rows } = view;
  const { method } = route;
  const removes = method === "DELETE";
  const edits = status < 300 && !rows && !isCall(ctx.method) && !isCall(method);
  const url = hrefTo(view, ctx.path, route);
  const next = removes && !rows ? trail(view).findLast(({ href }) => href)?.href : undefined;
  const heading = formHeading(view, route);
  // The answer of a write is not worth a field, where the page that follows can expand it.
  const parameters = fieldsOf(route.query).filter(({ name }) => !(view.resource && name === "expand"));
  const name = rows ? undefined : itemName(view);
  const submit = removes
    ? confirmedButton(method, name === undefined ? "Delete this?" : `Delete “${name}”?`, url)
    : html`<button class="primary">Send ${method}</button>`;
  return sendingForm(
    view,
    { id: method, route, url, hidden, next, etag: edits && view.headers.get("etag") },
    html`${heading && html`<h3>${heading}</h3>`}${route !== view.route && prose(route.description)}
${parameters.map((it) => queryField(it, `${method}-query-${encodeURIComponent(it.name)}`, {}))}
${(!removes || route.body) && bodyPanels(view, offer, { id: method, related, current: edits ? view.result : undefined })}${formFoot(submit)}`,
  );
}

export function sendingForm(view: View, { id, route, url, hidden, etag, next, reloads }: Sending, content: Html): Html {
  const state = attrs({
    id,
    hidden,
    "data-method": route.method,
    "data-url": url,
    "data-version": view.ctx.version,
    "data-etag": etag,
    "data-next": next ?? view.href,
    "data-reloads": reloads,
    "data-reads": route.readOnly || route.method === "QUERY",
    "data-idempotent": route.middleware.some(takesIdempotencyKey),
  });
  return html`<form method="dialog" data-do="send" autocomplete="off" novalidate${state}>${content}</form>`;
}

export function formFoot(submit: unknown): Html {
  return html`<div role="alert"></div><div class="buttons">${submit}<button type="button" class="quiet" data-do="curl">Copy as curl</button></div>`;
}

/** A button that asks first. The script opens the dialog, and sends the form from there alone. */
export function confirmedButton(method: string, question: string, url: string): Html {
  const [verb, id] = method === "DELETE" ? ["Delete", "confirm"] : ["Change", `confirm-${method}`];
  return html`<button class="danger">${verb}…</button>
<dialog id="${id}" aria-label="${question}"><h2>${question}</h2>
<p class="prose">This sends <code>${method} ${url}</code>. It may be final.</p>
<p class="buttons"><button type="button" data-do="close" autofocus>Cancel</button><button class="danger">${verb}</button></p></dialog>`;
}

function takesIdempotencyKey(middleware: object): boolean {
  const { parameters = [] } = middleware as { parameters?: { name: string }[] };
  return parameters.some(({ name }) => name.toLowerCase() === "idempotency-key");
}
