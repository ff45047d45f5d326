import { statusTitle } from "../http/status.ts";
import { type Html, html } from "../values/html.ts";
import { parseUrl } from "../values/url.ts";
import { linked } from "./links.ts";
import { attrs, type Tab, tabs } from "./markup.ts";
import { pager } from "./pager.ts";
import type { RelatedByPath } from "./related.ts";
import { table } from "./table.ts";
import type { View } from "./view.ts";

/** The status, and the body as a table, as JSON and in the route's other formats. */
export function response(view: View, related: RelatedByPath, hidden: boolean): Html {
  const { ctx, status, problem, rows } = view;
  const reason = status > 399 ? statusTitle(status) : ["OK", "Created", "Accepted"][status - 200];
  const canAskAgain = ctx.method === "GET";
  const formats = ctx.policies.renderers
    .filter(({ mediaType }) => canAskAgain && !problem && !/^(text\/html|application\/json)$/.test(mediaType))
    .map(({ mediaType, format }): Tab => ["raw", format.toUpperCase(), mediaType]);
  const panels: Tab[] = [["json", "JSON"], ...formats, ["headers", "Headers"]];
  if (rows) panels.unshift(["table", "Table"]);
  return html`<section id="response" class="card" aria-label="Response"${attrs({ hidden })}>
<div class="bar"><b class="status s${`${status}`[0]}">${status} ${reason}</b>${tabs("View", panels)}
${canAskAgain && html`<button class="quiet" data-do="curl">Copy as curl</button>`}</div>
${problem && html`<p class="note problem">${problem.detail}</p>`}${location(view)}${rows && table(view, rows, related)}
<pre id="json" tabindex="0"${attrs({ hidden: !!rows })}>${highlight(JSON.stringify(view.body, null, 2))}</pre>
<div id="raw" hidden${attrs({ "data-page": pageName(view) })}></div><dl id="headers" hidden>${headerList(view)}</dl>${rows && pager(view, rows)}</section>`;
}

/** What tells the file of one page from the list's others. A cursor is too long for a name. */
function pageName({ previous, next, position: [name = ""], url }: View): string | undefined {
  if (!previous && !next) return undefined;
  const position = previous ? url.searchParams.get(name) : "1";
  return /^\d+$/.test(`${position}`) ? `${previous ? name : "page"}-${position}` : "page";
}

/** Marks the strings and literals of JSON text, and makes links of its URLs. */
function highlight(json: string): unknown[] {
  const parts = json.split(/("[^"\\]*(?:\\.[^"\\]*)*"|[-\w][-+.\w]*)/);
  return parts.map((part, at) => {
    const isKey = parts[at + 1]?.[0] === ":";
    if (!(at % 2) || isKey) return part;
    if (part[0] !== '"') return html`<var>${part}</var>`;
    return html`<span>"${linked(JSON.parse(part), part.slice(1, -1))}"</span>`;
  });
}

function location({ headers, url }: View): Html | "" | null {
  const target = headers.get("location");
  return target && html`<p class="note location">Location: ${linked(parseUrl(target, url)?.href, target)}</p>`;
}

function headerList({ headers, here }: View): Html[] {
  const allow = here.map(({ route }) => route.method).join(", ");
  const shown = allow && !headers.has("allow") ? [["allow", allow], ...headers] : [...headers];
  return shown.map(
    ([name, value = ""]) =>
      html`<dt>${name}</dt><dd>${value.split(/(https?:\/\/[^\s>]+)/).map((part) => linked(part))}</dd>`,
  );
}
