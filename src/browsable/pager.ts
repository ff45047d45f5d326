import { type Html, html } from "../values/html.ts";
import { parseUrl } from "../values/url.ts";
import { withParam } from "./links.ts";
import { attrs } from "./markup.ts";
import { paramsOf } from "./schema-fields.ts";
import { memberOf, type View } from "./view.ts";

/** The count, and links to the neighbouring pages with page numbers between them. */
export function pager(view: View, rows: unknown[]): Html {
  const { ctx, previous, next } = view;
  const total = countOf(view) ?? rows.length;
  // A link cannot carry the body of a search.
  const isLinked = !ctx.route?.readOnly && (previous || next);
  const step = (href: string | undefined, text: string) => html`<a class="button"${attrs({ href })}>${text}</a>`;
  return html`<nav class="pager" aria-label="Paging"><span>${total !== rows.length && `${rows.length} of `}${total} row${total !== 1 && "s"}</span>
${isLinked && [step(previous, "Previous"), rows.length > 0 && pageNumbers(view, Math.ceil(total / rows.length)), step(next, "Next")]}</nav>`;
}

/** The number of rows on all pages, where the body tells it. */
export function countOf({ ctx, result }: View): number | undefined {
  const count = memberOf(result, ctx.route?.list?.count ?? "count");
  return typeof count === "number" ? count : undefined;
}

/** The first page, the last, and those around this one. Without a count, the next is the last that is known. */
function pageNumbers(view: View, pages: number): Html | undefined {
  const {
    ctx,
    url,
    previous,
    next,
    position: [name = ""],
  } = view;
  // Pages count from 1 and offsets from 0. A cursor has no minimum, and gets no numbers.
  const first = Number(paramsOf(ctx.route)[name]?.minimum);
  const [here = 0, neighbour = 0] = [url, next ?? previous].map((link) =>
    Number(parseUrl(`${link}`)?.searchParams.get(name) ?? first),
  );
  // `?page=last` is no number, so this page is counted from its neighbour.
  const stride = Math.abs(neighbour - here) || 1;
  const current = Math.ceil((neighbour - first) / stride) + (next ? 0 : 2);
  if (!current) return undefined;
  const last = next ? Math.max(pages, current + 1) : current;
  const numbers = [...new Set([1, current - 1, current, current + 1, last])].filter((page) => page > 0 && page <= last);
  const links = numbers.map((page, at) => {
    const href = withParam(view, name, `${first + (page - 1) * stride}`);
    return html`${page > (numbers[at - 1] ?? 0) + 1 && "…"}<a${attrs({ href, "aria-current": page === current && "page" })}>${page}</a>`;
  });
  return html`<div class="switch">${links}</div>`;
}
