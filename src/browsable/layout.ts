import { isDeprecated } from "../core/door.ts";
import { type Html, html } from "../values/html.ts";
import { account, authState, signInDialog } from "./account.ts";
import { actions } from "./actions.ts";
import { bulkRoutes, exportButtons, outcomeOf } from "./bulk.ts";
import { FIND_HEADER } from "./find-header.ts";
import { pageHeading } from "./headings.ts";
import { itemLinks } from "./item-links.ts";
import { attrs, methodBadge, prose } from "./markup.ts";
import { breadcrumbs, endpoints, linksBelow, versions } from "./navigation.ts";
import { writesHere } from "./offered.ts";
import { queryForm } from "./query-form.ts";
import { loadRelated, searchRelated } from "./related.ts";
import { response } from "./response.ts";
import type { View } from "./view.ts";

const icon =
  'data:image/svg+xml,<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 8 8"><rect width="8" height="8" rx="2" fill="%23066"/><path d="M5 2 3 6" stroke="%23fff"/></svg>';

/** The whole document. The script replaces `#page` when it fetches another. */
export async function layout(view: View, style: Html, script: Html): Promise<Html> {
  const { ctx, options, problem, here, route } = view;
  const { title = "API" } = options;
  const writes = await writesHere(view);
  const search = ctx.request.headers.get(FIND_HEADER);
  if (search && ctx.method === "GET") return searchRelated(view, writes.allowed, search);

  const related = await loadRelated(view, writes.allowed);
  const { exporter, importer } = await bulkRoutes(view);
  const name = pageHeading(view) || problem?.title || title;
  const state = attrs({
    "data-method": ctx.method,
    "data-url": view.href,
    "data-auth": authState(view),
    "data-outcome": outcomeOf(view),
    "data-problem": problem && JSON.stringify({ detail: problem.detail, errors: problem.errors, item: problem.item }),
  });
  const forms = actions(view, writes, importer, related);
  const hasForm = writes.allowed.length > 0 || !!importer;
  // A path with nothing to get opens on its forms. The status is still 405.
  const opensOnForms = !!forms && view.status === 405 && !ctx.route;
  return html`<!doctype html><html lang="en"><meta name="viewport" content="width=device-width">
<meta name="robots" content="noindex"><title>${name !== title && `${name} · `}${title}</title>
<link rel="icon" href="${icon}">${style}<div id="page"${state}><header><button class="skip" data-do="skip">Skip to content</button>
${hasForm && html`<button class="skip" data-do="toForm">Skip to the form</button>`}
<button class="menu" popovertarget="endpoints" aria-label="Endpoints">☰</button>
<strong><img src="${icon}" alt="">${title}</strong>${quota(view)}${versions(view)}${account(view)}</header>
${endpoints(view)}<main><div class="intro">${breadcrumbs(view)}
<h1 tabindex="-1">${name}${route && isDeprecated(route) && html` <small class="status s3">Deprecated</small>`}</h1>
${hasForm && !opensOnForms && html`<button class="to-form" data-do="toForm">Go to the form</button>`}${prose(route?.description)}${linksBelow(view)}</div><div class="read"><form class="address" method="dialog" data-do="go">${methodBadge(ctx.method)}
<input id="address" aria-label="Address" value="${view.href}" spellcheck="false" autocapitalize="off">
<button>${ctx.method === "GET" ? "Send" : "GET"}</button></form>
${queryForm(view, related)}${opensOnForms && forms}${await itemLinks(view, related)}${response(view, related, opensOnForms)}
${exporter && exportButtons(view, exporter.route)}${options.reference?.(here, ctx)}</div>
${!opensOnForms && forms}</main>${signInDialog(view)}</div>
<div id="toast" role="status"></div>${script}`;
}

function quota({ ctx: { quota } }: View): Html | undefined {
  if (!quota) return undefined;
  const limit = quota.headers["x-ratelimit-limit"];
  const meter = limit && html`<progress aria-hidden="true" value="${quota.remaining}" max="${limit}"></progress>`;
  return html`<span class="quota">${meter}${quota.remaining}${limit && ` of ${limit}`} requests left</span>`;
}
