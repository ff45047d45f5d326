import type { Group } from "../../core/contracts/api.ts";
import type { Context } from "../../core/contracts/context.ts";
import { misuse } from "../../core/contracts/errors.ts";
import type { RouteExtras } from "../../core/contracts/extras.ts";
import type { PolicyOptions } from "../../core/contracts/policies.ts";
import type { Route, RouteOptions } from "../../core/contracts/route.ts";
import { extrasOf, insideOf, isVariantOf, POLICY_NAMES } from "../../core/door.ts";
import { Gate } from "../access/gate.ts";
import { textOf, valuesNamed } from "../access/lookup.ts";
import { parentAt } from "../access/related-caller.ts";
import { judgeFieldsFirst } from "../actions/before-handler.ts";
import { inClientTerms } from "../actions/error-pointers.ts";
import { resolveRequest } from "../actions/resolved-body.ts";
import { hasUnticked, untick } from "../actions/unticked-boxes.ts";
import type { Plan } from "../plan/plan.ts";
import type { Relation } from "../plan/relation.ts";
import { withRowsKept } from "../view/related.ts";
import { sightsOf } from "../view/sights.ts";
import { targetOf } from "../write/write-row.ts";
import { warnOfRelated, warnOfStandIns } from "./carry-over.ts";
import { extraActions } from "./extra-routes.ts";
import { linkRoutes } from "./link-routes.ts";
import type { Settings } from "./make-plan.ts";
import { resourceInfo } from "./resource-info.ts";
import { actionsOf } from "./standard-routes.ts";
import { warnOfOpenAction } from "./warnings.ts";

export interface ErasedOptions extends Settings, PolicyOptions {
  only?: readonly string[];
  bulkUpdate?: boolean;
  bulkDelete?: boolean;
  links?: readonly string[];
  bodySearch?: boolean;
  actions?: Record<
    string,
    RouteOptions & { restricts?: boolean; handler?(ctx: Context, standard: () => Promise<unknown>): unknown }
  >;
  extra?(on: unknown): object;
}

/** One route of a resource. */
export interface Declaration {
  method: string;
  onItem: boolean;
  /** What follows the path of the collection or the item. */
  rest?: string;
  options: RouteOptions;
  /** The related fields that its body may have. */
  takes?: readonly Relation[];
  /** It reads each related row at most once before its write, and once after. A handler of the app's own may write at any time. */
  keepsRows?: boolean;
  /** The types of the parameters in `rest`. */
  paramSchemas?: RouteExtras["paramSchemas"];
  handler(ctx: Context): Promise<unknown>;
  /** Whether the gate would let the caller through. Default: whether it opens, and to the item if there is one. */
  admits?(ctx: Context): Promise<unknown>;
}

export type Register = (declaration: Declaration) => Route;

/** Registers the standard and the extra actions of a resource, and gives their routes. */
export function registerRoutes(group: Group, path: string, plan: Plan, options: ErasedOptions): object {
  const { only, actions: settings = {} } = options;
  const inner = group.group("", { tags: [plan.name], ...policiesIn(options) });
  const groupFor = (...names: string[]) =>
    names.reduce((outer: Group, action) => outer.group("", policiesIn(settings[action] ?? {})), inner);
  const actions = actionsOf(plan);
  if (plan.checkWrites && !plan.where) misuse(`"${plan.name}" has checkWrites, but no "where" to check. Add one.`);
  const unknown = [...(only ?? []), ...Object.keys(settings).filter((name) => name !== "links")].find(
    (name) => !Object.hasOwn(actions, name),
  );
  if (unknown) misuse(`"${unknown}" is no action. Use: ${Object.keys(actions).join(", ")}.`);

  let warnOfLater = () => {};
  for (const [name, { run, describe, optIn, ...action }] of Object.entries(actions)) {
    if (optIn ? !options[optIn.option] : only && !only.includes(name)) continue;
    // A QUERY is the search under another method, so what guards the one guards the other.
    const models = name === "query" ? ["list", "search"] : optIn ? [optIn.like] : [];
    // The list's handler may hide rows, which a search must not show.
    const handlers = optIn?.option === "bodySearch" ? models.map((model) => settings[model]?.handler) : [];
    const { handler = handlers.findLast(Boolean), restricts: _, ...own } = settings[name] ?? {};
    if ("readOnly" in own) misuse(`"${name}" of "${plan.name}" takes no "readOnly". Its method says whether it reads.`);
    // Whoever may not create or delete one item may not do it to many.
    plan.routes[name] = registerIn(groupFor(...models), path, plan, {
      ...action,
      keepsRows: !handler && !!action.takes && plan.relations.length > 0,
      options: { name: `${plan.name}.${name}`, ...describe(), ...own },
      async handler(ctx) {
        warnOfLater();
        if (handler) await judgeFieldsFirst(plan, name, ctx);
        return handler ? handler(ctx, () => run(plan, ctx)) : run(plan, ctx);
      },
    });
  }

  const { list, retrieve, create } = plan.routes;
  const wouldBe = (action: string, method: string): Route => ({ ...insideOf(groupFor(action)).policies, method, path });
  plan.guards.list = list ?? wouldBe("list", "GET");
  plan.guards.item = retrieve ?? wouldBe("retrieve", "GET");
  plan.guards.related = retrieve ?? (settings.retrieve ? undefined : list) ?? plan.guards.item;
  plan.guards.create = create ?? (settings.create && wouldBe("create", "POST"));
  plan.guards.retrieve =
    retrieve ?? (settings.retrieve ? undefined : Object.values(plan.routes)[0]) ?? wouldBe("retrieve", "GET");

  plan.guards.delete = plan.routes.delete ?? wouldBe("delete", "DELETE");
  warnOfStandIns(plan);
  warnOfLater = warnOfRelated(plan);

  const links = linkRoutes(plan, options.links ?? [], {
    group: groupFor("update", "links"),
    register: (owner, declaration) => registerIn(owner, path, plan, declaration),
    handler: settings.links?.handler,
  });

  const register: Register = (declaration) => {
    warnOfOpenAction(plan, declaration, settings);
    return registerIn(inner, path, plan, declaration);
  };
  const extra = (options.extra?.(extraActions(plan, register)) ?? {}) as Record<string, Route>;
  nameOperations(plan, extra, insideOf(inner).routes);
  return { ...plan.routes, ...links, ...extra };
}

function registerIn(owner: Group, path: string, plan: Plan, declaration: Declaration): Route {
  const { method, onItem, rest = "", options, takes = [], keepsRows, handler } = declaration;
  const { admits = (ctx) => (onItem ? targetOf(plan, ctx) : Gate.open(plan, ctx)) } = declaration;
  const { routes } = insideOf(owner);
  const before = routes.length;
  const base = path.replace(/\/$/, "") + (onItem ? `/:${plan.lookup.param}` : "");
  const resolved = takes.length ? (ctx: Context) => resolveRequest(plan, takes, ctx).then(() => handler(ctx)) : handler;
  const act = (ctx: Context) => (hasUnticked(plan, ctx) ? untick(plan, ctx).then(() => resolved(ctx)) : resolved(ctx));
  const run = keepsRows ? (ctx: Context) => withRowsKept(ctx, () => act(ctx)) : act;
  const route = owner.on(method, base + rest, options, (ctx) =>
    run(ctx).catch((error) => {
      throw inClientTerms(error, plan, ctx);
    }),
  );
  // A `where` alone would narrow the lists, and leave every item open.
  if (route.permissions.some(({ where, allowsObject }) => where && !allowsObject)) {
    misuse(
      `A permission on ${route.path} has "where" and no "allowsObject". Add one that says the same of one object.`,
    );
  }
  // There is a route for each set of versions that the adapters tell apart.
  for (const variant of routes.slice(before)) {
    const extras = extrasOf(variant);
    extras.plan = plan;
    extras.admits = async (ctx) => !!(await admits(ctx));
    extras.paramSchemas = { ...paramSchemasOf(plan), ...declaration.paramSchemas };
    extras.paramText = (param, stored, ctx) => paramTextOf(plan, param, stored, ctx);
    extras.sights = (version) => sightsOf(plan, version);
    extras.resource = () => resourceInfo(plan, variant);
  }
  return route;
}

/** An extra action is named after its path. Where that says nothing, or the same as another's, its key is its id. */
function nameOperations(plan: Plan, extra: Record<string, Route>, routes: readonly Route[]): void {
  const taken = new Set([plan.name, ...Object.values(plan.routes).map(({ name }) => name)]);
  for (const [key, route] of Object.entries(extra)) {
    const variants = taken.has(route.name) ? routes.filter((other) => isVariantOf(other, route)) : [];
    for (const variant of variants) variant.openapi = { operationId: `${plan.name}.${key}`, ...variant.openapi };
    taken.add(route.name);
  }
}

/** The types of the path's parameters: the item's own, and those of its ancestors. */
function paramSchemasOf(plan: Plan): RouteExtras["paramSchemas"] {
  const typeOf = ({ lookup: { schema } }: Plan) =>
    schema?.type ? { type: schema.type, format: schema.format } : undefined;
  const schemas = { [plan.lookup.param]: typeOf(plan) };
  for (let link = plan.parent; link; link = link.plan.parent) schemas[link.param] = typeOf(link.plan);
  return schemas;
}

function paramTextOf(plan: Plan, param: string, value: unknown, ctx: Context): string {
  const owner = param === plan.lookup.param ? plan : parentAt(plan, param);
  if (!owner?.converted.has(owner.lookup.field) || value === "") return `${value}`;
  // An object of the app's own may hold the name as it is shown.
  const isShown = typeof value === "string" && valuesNamed(owner, owner.lookup, value, ctx).some((it) => it !== value);
  return isShown ? value : textOf(owner, owner.lookup.field, value, ctx);
}

function policiesIn(options: PolicyOptions): PolicyOptions {
  return Object.fromEntries(Object.entries(options).filter(([key]) => POLICY_NAMES.includes(key)));
}
