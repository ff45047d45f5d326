import { misuse } from "../core/contracts/errors.ts";
import type { Authenticator } from "../core/contracts/policies.ts";
import type { Route } from "../core/contracts/route.ts";
import { allRoutes } from "../core/door.ts";
import { type Html, html } from "../values/html.ts";
import { field } from "./fields.ts";
import { hrefTo, pathTo } from "./links.ts";
import { attrs, tabs } from "./markup.ts";
import { type Field, fieldsOf } from "./schema-fields.ts";
import { memberOf, type View } from "./view.ts";

/** Where a typed credential goes in a request. */
interface Carrier {
  header?: string;
  query?: string;
  /** The word before it in `Authorization`. */
  scheme?: string;
}

/** What the api made of the request's credential. A 404 or an open route has not looked at it. */
export function authState({ ctx }: View): "user" | "wrong" | "none" | "unknown" {
  if (ctx.auth) return ctx.user ? "user" : "wrong";
  return ctx.route?.authenticators.length ? "none" : "unknown";
}

/**
 * Whether the request has a credential for `route` that nothing has checked, as on the 405 page of a POST-only path.
 * To check it here would let passwords be guessed past the throttles, so the form is offered and the route decides.
 */
export function mayBeSignedIn({ ctx }: View, route: Route): boolean {
  const { headers, url } = ctx.request;
  return route.authenticators.some((authenticator) => {
    if (ctx.auth || ctx.route?.authenticators.includes(authenticator)) return false;
    const { header, query } = carrierOf(authenticator) ?? { header: "cookie" };
    return header ? headers.has(header) : new URL(url).searchParams.has(`${query}`);
  });
}

/** The user's name and the buttons to sign in and out. The script adds what only it knows. */
export function account(view: View): Html | undefined {
  const { ctx, options } = view;
  const { user } = ctx;
  const name =
    user &&
    (options.userName?.(user) ??
      [user, ...["username", "name", "email", "id"].map((key) => memberOf(user, key)), "Signed in"].find((it) =>
        /string|number/.test(typeof it),
      ));
  const logout = options.logout && routeHref(view, postNamed(view, options.logout));
  return html`<span id="user">${name}</span>
<button id="out" data-do="signOut"${attrs({ value: logout, hidden: !user || !logout })}>Sign out</button>
<button id="in" class="primary" data-do="open" value="sign-in"${attrs({ hidden: !!user || !waysIn(view).length })}>Sign in</button>`;
}

export function signInDialog(view: View): Html {
  const ways = waysIn(view);
  const switcher = tabs(
    "Sign in with",
    ways.map(({ label }, at) => [`way${at}`, label]),
  );
  const forms = ways.map(({ fields, carrier, url }, at) => {
    const id = `way${at}`;
    const state = attrs({ id, hidden: at > 0, "data-carrier": JSON.stringify(carrier), "data-url": url });
    return html`<form method="dialog" data-do="signIn" novalidate${state}>${fields.map((it) => field(it, undefined, { id }))}
<div role="alert"></div><div class="buttons"><button type="button" data-do="close">Cancel</button><button class="primary">Sign in</button></div></form>`;
  });
  return html`<dialog id="sign-in" aria-label="Sign in"><h2>Sign in</h2>${ways.length > 1 && switcher}${forms}</dialog>`;
}

function waysIn(view: View): { label: string; fields: Field[]; carrier: Carrier; url?: string }[] {
  const { ctx, options, routes } = view;
  const authenticators = new Set([ctx.policies, ...routes].flatMap((it) => it.authenticators));
  const carriers = [...authenticators].flatMap((it) => carrierOf(it) ?? []);
  const distinct = [...new Map(carriers.map((it) => [JSON.stringify(it), it])).values()];
  const input = (name: string, format?: string) => ({
    name,
    shape: [{ type: "string", format }],
    root: {},
  });
  const password = [input("username"), input("password")];
  const ways = distinct.map((carrier) =>
    carrier.scheme === "Basic"
      ? { label: options.login ? "Basic" : "Password", fields: password, carrier }
      : {
          label: carrier.scheme ? "Token" : "API key",
          fields: [input(carrier.scheme ? "token" : "key", "password")],
          carrier,
        },
  );
  if (!options.login) return ways;
  const login = postNamed(view, options.login);
  const own = fieldsOf(login.body);
  const carrier = distinct.find(({ scheme }) => scheme !== "Basic") ?? { header: "Authorization", scheme: "Bearer" };
  return [{ label: "Password", fields: own.length ? own : password, carrier, url: routeHref(view, login) }, ...ways];
}

/** A cookie has no carrier: the browser sends it. Nor has an authenticator that does not describe itself. */
function carrierOf({ securityScheme }: Authenticator): Carrier | undefined {
  if (!securityScheme || securityScheme.in === "cookie" || securityScheme.type === "mutualTLS") return undefined;
  const { type, name, scheme = "bearer" } = securityScheme;
  if (type === "apiKey") return securityScheme.in === "query" ? { query: name } : { header: name };
  return { header: "Authorization", scheme: scheme.toLowerCase().replace(/\w/, (first) => first.toUpperCase()) };
}

/** The route in the caller's version, or else in one that has it. */
function postNamed({ ctx }: View, name: string): Route {
  const named = allRoutes(ctx).filter((route) => route.name === name && route.method === "POST");
  const route = named.find(({ versions }) => versions?.includes(`${ctx.version}`)) ?? named.at(-1);
  return route ?? misuse(`No POST route is named "${name}". Check "login" and "logout".`);
}

function routeHref(view: View, route: Route): string {
  const path = pathTo(view, route, () => undefined);
  return hrefTo(view, path, route);
}
