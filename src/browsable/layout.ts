import { Html, html } from "../http/html.ts";
import { account, authState, signInDialog } from "./account.ts";
import { actions } from "./actions.ts";
import { script, style } from "./assets.generated.ts";
import { hrefOf } from "./links.ts";
import { attrs, humanize, methodBadge, prose } from "./markup.ts";
import { breadcrumbs, endpoints, versions } from "./navigation.ts";
import { queryForm } from "./query-form.ts";
import { response } from "./response.ts";
import type { View } from "./view.ts";

const icon =
  "data:image/svg+xml,%3Csvg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 8 8'%3E%3Crect width='8' height='8' rx='2' fill='%230b7468'/%3E%3Cpath d='M5 2 3 6' stroke='%23fff'/%3E%3C/svg%3E";

/** The whole document. The script replaces `#page` when it fetches another. */
export async function layout(view: View): Promise<Html> {
  const { ctx, options, problem, here } = view;
  const { title = "API" } = options;
  const route = ctx.route ? here.find((match) => match.route === ctx.route)?.route : here[0]?.route;
  const heading =
    route?.summary ??
    humanize(
      route?.name ??
        route?.path
          .match(/\/\w[^/]*/g)
          ?.at(-1)
          ?.slice(1) ??
        "",
    );
  const name = heading || problem?.title || title;
  const state = attrs({
    "data-method": ctx.method,
    "data-url": hrefOf(view, view.url),
    "data-auth": authState(view),
    "data-problem": problem && JSON.stringify({ detail: problem.detail, errors: problem.errors }),
  });
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">
<meta name="robots" content="noindex"><title>${name !== title && `${name} · `}${title}</title>
<link rel="icon" href="${icon}"><style>${new Html(style)}</style></head>
<body><div id="page"${state}>
<header><button class="skip" data-do="skip">Skip to content</button>
<button class="menu" popovertarget="endpoints" aria-label="Endpoints">☰</button>
<strong><img src="${icon}" alt="">${title}</strong>${quota(view)}${versions(view)}${account(view)}</header>
${endpoints(view)}
<main><div class="intro">${breadcrumbs(view)}
<h1 tabindex="-1">${name}${route?.deprecated && html` <small class="status s3">Deprecated</small>`}</h1>
${prose(route?.description)}</div>
<div class="reading"><form class="address" method="dialog" data-do="go">${methodBadge(ctx.method)}
<input id="address" aria-label="Address" value="${hrefOf(view, view.url)}" spellcheck="false" autocapitalize="off">
<button>${ctx.method === "GET" ? "Send" : "GET"}</button></form>
${queryForm(view)}${response(view)}</div>
${await actions(view)}</main>${signInDialog(view)}</div>
<div id="toast" role="status"></div><script>${new Html(script)}</script></body></html>`;
}

function quota({ ctx: { quota } }: View): Html | undefined {
  if (!quota) return undefined;
  const limit = quota.headers["x-ratelimit-limit"];
  const meter = limit && html`<progress aria-hidden="true" value="${quota.remaining}" max="${limit}"></progress>`;
  return html`<span class="quota">${meter}${quota.remaining}${limit && ` of ${limit}`} requests left</span>`;
}
