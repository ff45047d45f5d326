import type { Choices } from "../core/contracts/extras.ts";
import { authorizedObject, contextWithin, extrasOf, isOffered } from "../core/door.ts";
import { type Html, html } from "../values/html.ts";
import { mayBeSignedIn } from "./account.ts";
import { field, fieldsOf, paramsOf } from "./fields.ts";
import { hrefTo } from "./links.ts";
import { attrs, methodBadge, prose, tabs } from "./markup.ts";
import { trail } from "./navigation.ts";
import { type Match, memberOf, type View } from "./view.ts";

/** A form for each method on this path that the caller may use. */
export async function actions(view: View): Promise<Html | undefined> {
  // A PUT made from some of an item's fields would reset the others. `fields` may go by another name.
  const params = paramsOf(view.ctx.route);
  const narrows = (name: string) => name === "fields" || (name !== "expand" && params[name]?.items);
  const isPartial = !view.rows && [...view.url.searchParams].some(([name]) => narrows(name));
  const writes = view.here.filter(
    ({ route: { method } }) => !/^(GET|HEAD|OPTIONS|\*)$/.test(method) && !(isPartial && method === "PUT"),
  );
  if (!writes.length || view.status === 404 || view.status === 410) return undefined;
  const verdicts = await Promise.all(writes.map((match) => mayCall(view, match)));
  const allowed = writes.filter((_, at) => verdicts[at]);
  if (!allowed.length) {
    if (view.ctx.user) return undefined;
    return html`<p class="locked">Sign in to use ${writes.map(({ route }) => methodBadge(route.method))}</p>`;
  }
  const choices = await Promise.all(allowed.map(({ route }) => extrasOf(route).choices?.(view.ctx)));
  const methods = tabs(
    "Method",
    allowed.map(({ route }) => [route.method, route.method]),
  );
  return html`<section class="card actions" aria-label="Request"><div class="bar"><h2>Request</h2>${methods}</div>${allowed.map((match, at) => form(view, match, at > 0, choices[at]))}</section>`;
}

async function mayCall(view: View, { route, params }: Match): Promise<boolean> {
  if (mayBeSignedIn(view, route)) return true;
  try {
    // The object that a list has authorized is its parent, if anything.
    const item = view.rows || isCall(view.ctx.method) ? undefined : authorizedObject(view.ctx);
    return await isOffered(contextWithin(view.ctx, route, params), item);
  } catch {
    // A guard that fails must not cost the caller a page that was allowed.
    return false;
  }
}

/** Whether a method's body and its answer are something other than the item at its path. */
function isCall(method: string): boolean {
  return method === "POST" || method === "QUERY";
}

function form(view: View, match: Match, hidden: boolean, choices: Choices = {}): Html {
  const { ctx, status, rows } = view;
  const { route } = match;
  const { method } = route;
  const removes = method === "DELETE";
  const edits = status < 300 && !rows && !isCall(ctx.method) && !isCall(method);
  const action = hrefTo(view, ctx.path, route);
  const parent = trail(view).findLast(({ href }) => href)?.href;
  const query = fieldsOf(route.query).map((it) => field(`${method}-query`, it, undefined, it.name));
  const submit = removes
    ? html`<button type="button" class="danger" data-do="open" value="confirm">Delete…</button>
<dialog id="confirm" aria-label="Delete this?"><h2>Delete this?</h2>
<p class="prose">This sends <code>DELETE ${action}</code>. It may be final.</p>
<p class="buttons"><button type="button" data-do="close" autofocus>Cancel</button><button class="danger">Delete</button></p></dialog>`
    : html`<button class="primary">Send ${method}</button>`;
  return html`<form method="dialog" data-do="send" autocomplete="off" novalidate${attrs({
    id: method,
    hidden,
    "data-url": action,
    "data-etag": edits && view.headers.get("etag"),
    "data-then": (removes && !rows && parent) || view.href,
  })}>${route.summary && html`<h3>${route.summary}</h3>`}${route !== view.route && prose(route.description)}
${query}${(!removes || route.body) && bodyInputs(match, edits ? view.result : undefined, choices)}
<div role="alert"></div><div class="buttons">${submit}<button type="button" class="quiet" data-do="curl">Copy as curl</button></div></form>`;
}

/** The schema's fields beside a raw body, or the raw body alone where there is no schema to draw. */
function bodyInputs({ route }: Match, current: unknown, choices: Choices): Html {
  const { method, parsers } = route;
  const types = parsers.flatMap(({ mediaTypes }) => mediaTypes);
  const isForm = (type: string) => /^application\/json|form/.test(type);
  const fields = types.some(isForm) ? fieldsOf(route.body) : [];
  const rawTypes = types.filter((type) => !/^multipart|\*/.test(type));
  const fileTypes = parsers
    .flatMap(({ upload, mediaTypes }) => (upload ? mediaTypes : []))
    .filter((type) => !isForm(type));
  const json = current !== undefined && /json/.test(`${rawTypes[0]}`) && JSON.stringify(current, null, 2);
  const panels: [name: string, content: Html][] = [];
  if (fields.length)
    panels.push([
      "Form",
      html`${fields.map((it) => field(method, { ...it, related: choices[it.name] }, memberOf(current, it.name)))}`,
    ]);
  if (fileTypes.length)
    panels.push(["File", html`<label class="field">File<input type="file" accept="${fileTypes.join()}"></label>`]);
  if (rawTypes.length) {
    panels.push([
      "Raw",
      html`<label class="field">Content type<select>${rawTypes.map((type) => html`<option>${type}</option>`)}</select></label>
<label class="field">Body<textarea rows="8" data-json spellcheck="false">${json}</textarea></label>`,
    ]);
  }
  const switcher = tabs(
    "Body as",
    panels.map(([name]) => [method + name, name]),
  );
  return html`${panels.length > 1 && switcher}${panels.map(
    ([name, content], at) =>
      html`<div${attrs({ id: method + name, "data-body": name, "data-types": `${types}`, hidden: at > 0 })}>${content}</div>`,
  )}`;
}
