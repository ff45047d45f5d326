import type { Context } from "../core/contracts/context.ts";
import type { Renderer } from "../core/contracts/policies.ts";
import type { Route } from "../core/contracts/route.ts";
import { warnOfUnknownOptions } from "../core/door.ts";
import { Html } from "../values/html.ts";
import { toWellFormed } from "../values/unicode.ts";
import { script, scriptHash } from "./assets.generated.ts";
import { layout } from "./layout.ts";
import { style, styleHash } from "./style.generated.ts";
import { viewOf } from "./view.ts";

export interface BrowsableOptions<Env = unknown, User = unknown> {
  /** The api's name. Default: `API`. */
  title?: string;
  /** The name of a POST route that takes a username and a password, and gives `{ token }` or sets a session cookie. */
  login?: string;
  /** The name of a POST route that ends the session. */
  logout?: string;
  /** What to call the signed-in user. Default: its `username`, `name`, `email` or `id`. */
  userName?: (user: User) => string;
  /** Whether this caller is shown a route's path and form. Routes that are `hidden` never are. */
  shows?: (route: Route, ctx: Context<Env, User>) => boolean;
  /** Markup about the routes on this path. `responseReference()` of `restline/openapi` gives their schemas and errors. */
  reference?: (here: readonly { route: Route }[], ctx: Context<Env, User>) => Html;
}

/**
 * Renders `text/html`: a page from which to read and call the api. List it after the JSON renderer, so that only
 * a client that asks for HTML gets it.
 *
 * @example
 * createApi({ renderers: [jsonRenderer(), browsableRenderer({ title: "Library API", login: "login" })] });
 */
export function browsableRenderer<Env = unknown, User = unknown>(options: BrowsableOptions<Env, User> = {}): Renderer {
  warnOfUnknownOptions("browsableRenderer", options, ["title", "login", "logout", "userName", "shows", "reference"]);
  const headers = {
    "content-security-policy": `default-src 'none'; script-src '${scriptHash}'; style-src '${styleHash}'; connect-src 'self'; img-src data:; form-action 'self'; base-uri 'none'; frame-ancestors 'none'`,
    // The page shows its user and quota, which the data's own ETag and lifetime know nothing of.
    "cache-control": "no-store",
    "referrer-policy": "same-origin",
    // The script adopts only markup that comes with this header, which no uploaded file can give itself.
    "restline-page": "1",
  };
  return {
    format: "html",
    mediaType: "text/html",
    headers,
    errors: true,
    // Tables and forms need the bare result. The view puts the envelope on the body that it shows.
    envelope: false,
    async render(data, ctx, head) {
      // A renderer's context has lost the app's types, which are those that the options were written for.
      const view = await viewOf(data, ctx, head, options as BrowsableOptions);
      const page = await layout(view, new Html(style), new Html(script));
      return toWellFormed(page.text);
    },
  };
}
