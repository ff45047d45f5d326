import type { Context } from "../core/contracts/context.ts";
import { misuse } from "../core/contracts/errors.ts";
import { after, type MaybePromise } from "../core/contracts/maybe-promise.ts";
import type { Renderer } from "../core/contracts/policies.ts";
import { Html } from "../values/html.ts";
import { toWellFormed } from "../values/unicode.ts";

export { Html, html } from "../values/html.ts";

/**
 * Renders `text/html` with your own template. `Data` is what the route's handler returns.
 *
 * @example
 * const page = htmlRenderer((book: Book) => html`<h1>${book.title}</h1>`);
 * api.get("/books/:id", { renderers: [jsonRenderer(), page] }, findBook);
 */
export function htmlRenderer<Data>(template: (data: Data, ctx: Context) => MaybePromise<Html>): Renderer {
  return {
    format: "html",
    mediaType: "text/html",
    envelope: false,
    render: (data, ctx) =>
      after(template(data as Data, ctx), (page) =>
        page instanceof Html ? toWellFormed(page.text) : misuse("Write the template with the html tag, which escapes."),
      ),
  };
}
