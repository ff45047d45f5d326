// `links: ["tags"]`: the routes at `/invoices/:id/tags/:tag`.

import type { Group } from "../../core/contracts/api.ts";
import type { Context } from "../../core/contracts/context.ts";
import { misuse } from "../../core/contracts/errors.ts";
import type { Route } from "../../core/contracts/route.ts";
import { insideOf } from "../../core/door.ts";
import { paramNamesIn } from "../../http/path-pattern.ts";
import { groupBy } from "../../values/group-by.ts";
import { judgingAs } from "../access/stand-in.ts";
import { changeLink, linkTarget } from "../actions/links.ts";
import { describe, outputOf } from "../plan/fields.ts";
import type { Bodies } from "../plan/item-parts.ts";
import { namesOf } from "../plan/names.ts";
import type { Plan } from "../plan/plan.ts";
import type { Relation } from "../plan/relation.ts";
import { conditionErrors } from "../view/etags.ts";
import { isOnlyPartOfKey } from "./address.ts";
import { refuseOwnCode } from "./carry-over.ts";
import type { Declaration } from "./register.ts";
import { writeSchemas } from "./route-schemas.ts";

/** By method: what its route is called, and what it does. */
const VERBS = {
  PUT: { verb: "add", summary: "Add", joint: "to" },
  POST: { verb: "post", summary: "Add", joint: "to" },
  DELETE: { verb: "remove", summary: "Remove", joint: "from" },
};

interface LinkSettings {
  /** It has the policies of `update`, and over them those of `actions.links`. */
  group: Group;
  register(group: Group, declaration: Declaration): Route;
  handler?(ctx: Context, standard: () => Promise<unknown>): unknown;
}

/** Registers the routes, and gives them by their names: `addTag`, `postTag` and `removeTag`. */
export function linkRoutes(plan: Plan, names: readonly string[], settings: LinkSettings): Record<string, Route> {
  if (!Array.isArray(names)) misuse(`"links" of "${plan.name}" must be a list of fields, such as ["tags"].`);
  if (names.length && isOnlyPartOfKey(plan, plan.key)) {
    misuse(`"links" of "${plan.name}" needs a key of one column, and its key is (${plan.keys.join(", ")}).`);
  }
  const { group, register, handler } = settings;
  const permissions = insideOf(group).policies.permissions.map((each) => judgingAs(each, "PATCH"));
  const routes: Record<string, Route> = {};
  for (const relation of names.map((name) => linkedRelation(plan, name))) {
    for (const { name, versions } of namesByVersion(plan, relation, group)) {
      const param = paramFor(plan, name);
      const other = describe((plan.bodies as Bodies).partial, "input").properties?.[relation.name]?.items;
      for (const [method, { verb, summary, joint }] of Object.entries(VERBS)) {
        const key = `${verb}${param.charAt(0).toUpperCase()}${param.slice(1)}`;
        if (key in routes) misuse(`Two fields in "links" of "${plan.name}" give the route "${key}". Rename one.`);
        const run = (ctx: Context) => changeLink(plan, { relation, param }, ctx);
        routes[key] = register(group.group("", { permissions, versions }), {
          method,
          onItem: true,
          rest: `/${name}/:${param}`,
          options: {
            name: `${plan.name}.${key}`,
            summary: `${summary} ${param} ${joint} ${outputOf(plan.response).title ?? "item"}`,
            description: "The other links stay, and a repeat changes nothing.",
            status: 204,
            throws: {
              404: `There is no such item, or no such ${param}.`,
              409: "A reference between items would break.",
              422: "The item would not be valid.",
              ...conditionErrors(plan),
            },
          },
          paramSchemas: { [param]: other },
          async handler(ctx) {
            if (!handler) return run(ctx);
            await linkTarget(plan, relation, ctx);
            return handler(ctx, () => run(ctx));
          },
          admits: (ctx) => linkTarget(plan, relation, ctx),
        });
      }
    }
  }
  if (!handler) refuseOwnCode(`"links" of "${plan.name}"`, Object.values(routes), plan, plan.routes.update);
  return routes;
}

function linkedRelation({ name: owner, bodies, bodyRelations }: Plan, name: string): Relation {
  const isPatched = (each: Relation) => bodies?.patchLayout([]).some((it) => it.name === each.name && !it.readOnly);
  const offered = bodyRelations.filter((each) => each.kind === "many" && isPatched(each));
  return (
    offered.find((each) => each.name === name) ??
    misuse(`"links" of "${owner}" names "${name}", which is no relatedMany() that a PATCH can write.`)
  );
}

/** A version that has another name for the field has it in the path too. */
function namesByVersion(plan: Plan, { name }: Relation, group: Group): { name: string; versions?: string[] }[] {
  const { versioning, versions } = insideOf(group).policies;
  const schemas = writeSchemas(plan, plan.bodies?.partial);
  const variants = (versioning && schemas.adapters?.(schemas, versioning.versions, versions)) || [];
  const byName = [...groupBy(variants, (variant) => namesOf(variant)(name))];
  return byName.length
    ? byName.map(([own, all]) => ({ name: own, versions: all.flatMap((it) => it.versions) }))
    : [{ name }];
}

/** `tags` gives `:tag`. `LinkParam` says the same to the type checker. */
function paramFor(plan: Plan, name: string): string {
  const param = name.replace(/ies$/, "y").replace(/(?<!s)s$/, "");
  const taken = [...paramNamesIn(plan.guards.list?.path ?? ""), plan.lookup.param];
  if (!/^\w+$/.test(param) || taken.includes(param)) {
    misuse(`"links" of "${plan.name}" cannot have :${param} in its path. Rename the field, or the other parameter.`);
  }
  return param;
}
