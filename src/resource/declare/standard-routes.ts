import type { Context } from "../../core/contracts/context.ts";
import { misuse } from "../../core/contracts/errors.ts";
import type { RouteOptions } from "../../core/contracts/route.ts";
import { bulkCreate } from "../actions/bulk-create.ts";
import { bulkDelete } from "../actions/bulk-delete.ts";
import { bulkUpdate } from "../actions/bulk-update.ts";
import { create } from "../actions/create.ts";
import { remove, removeAndShow } from "../actions/delete.ts";
import { exportAll } from "../actions/export.ts";
import { list, search } from "../actions/list.ts";
import { mayReplace, replace } from "../actions/replace.ts";
import { retrieve } from "../actions/retrieve.ts";
import { update } from "../actions/update.ts";
import { outputOf } from "../plan/fields.ts";
import type { Plan } from "../plan/plan.ts";
import { engineOf } from "../repository/engine.ts";
import { conditionErrors } from "../view/etags.ts";
import { exportOptions, settingOf } from "./bulk-routes.ts";
import type { ActionName } from "./options.ts";
import type { Declaration } from "./register.ts";
import {
  bulkCreateSchemas,
  bulkDeleteSchemas,
  bulkUpdateSchemas,
  listSchemas,
  retrieveSchemas,
  withBodySearch,
  writeSchemas,
} from "./route-schemas.ts";

const MOST_ITEMS = 1000;
/** Each batch of an export is a query, of which D1 allows a request 50 or 1,000, and is in memory all at once. */
const BATCH_SIZE = 2000;

export interface Action {
  method: string;
  onItem: boolean;
  rest?: string;
  run(plan: Plan, ctx: Context): Promise<unknown>;
  /** The route's schemas, and what documents say about it. */
  describe(): RouteOptions;
  admits?: Declaration["admits"];
  takes?: Declaration["takes"];
  /** For one that is opt-in: the option that turns it on, and the action whose policies it starts from. */
  optIn?: { option: "bulkCreate" | "bulkExport" | "bulkUpdate" | "bulkDelete" | "bodySearch"; like: ActionName };
}

/** The standard actions of a resource, in the order in which they are registered. */
export function actionsOf(
  plan: Plan,
): Record<ActionName | "bulkCreate" | "bulkExport" | "bulkUpdate" | "bulkDelete" | "search" | "query", Action> {
  const { name, parent } = plan;
  const batchSize = settingOf(plan.bulkExport, "batchSize", BATCH_SIZE);
  const noun = outputOf(plan.response).title ?? "item";
  const bodies = () =>
    plan.bodies ?? misuse(`"${name}" has no schema for bodies. Set "body", or only: ["list", "retrieve"].`);
  const orphan: RouteOptions["throws"] = parent && { 404: `There is no such item in ${parent.plan.name}.` };
  const missing = { 404: "There is no such item." };
  const conflict = { 409: "A unique value is taken, or a reference between items would break." };
  const stale = { ...missing, ...conflict, ...conditionErrors(plan) };
  const action = (method: string, onItem: boolean, run: Action["run"], describe: Action["describe"]) => ({
    method,
    onItem,
    run,
    describe,
  });
  const writing: typeof action = (method, onItem, run, describe) => {
    const outside: RouteOptions["throws"] = plan.checkWrites
      ? { 403: "The caller may not do this, or the item would be out of their reach." }
      : {};
    const described = () => {
      const options = describe();
      return { ...options, throws: { ...outside, ...options.throws } };
    };
    return { ...action(method, onItem, run, described), takes: plan.bodyRelations };
  };
  const demandOneStep = (option: string) =>
    engineOf(plan.repository) ??
    misuse(
      `"${name}" has ${option}, which its repository cannot do in one step. Use sqlRepository() or memoryRepository().`,
    );
  const demandFilters = (option: string) =>
    plan.filters.length || misuse(`"${name}" has ${option}, but no "filters" to choose rows by. Add some.`);
  const noPage = plan.pagination?.counts ? { 404: "There is no such page.", ...orphan } : orphan;
  const searching = (method: string): Action => ({
    ...action(method, false, search, () => ({
      ...withBodySearch(listSchemas(plan)),
      summary: `Search ${name}`,
      throws: noPage,
    })),
    optIn: { option: "bodySearch", like: "list" },
  });
  const actions = {
    list: action("GET", false, list, () => ({ ...listSchemas(plan), summary: `List ${name}`, throws: noPage })),
    search: { ...searching("POST"), rest: "/search" },
    query: searching("QUERY"),
    bulkExport: {
      ...action(
        "GET",
        false,
        (_, ctx) => exportAll(plan, ctx, batchSize),
        () => ({ ...exportOptions(plan), summary: `Export ${name}`, throws: orphan }),
      ),
      rest: "/export",
      optIn: { option: "bulkExport", like: "list" },
    },
    create: writing("POST", false, create, () => ({
      ...writeSchemas(plan, bodies().whole),
      summary: `Create ${noun}`,
      status: 201,
      throws: { ...orphan, ...conflict },
    })),
    bulkCreate: {
      ...writing("POST", false, bulkCreate, () => {
        demandOneStep("bulkCreate");
        return {
          ...bulkCreateSchemas(plan, bodies().whole, settingOf(plan.bulkCreate, "maxItems", MOST_ITEMS)),
          summary: `Create many ${name}`,
          status: 201,
          throws: { ...orphan, ...conflict },
        };
      }),
      rest: "/bulk",
      optIn: { option: "bulkCreate", like: "create" },
    },
    bulkUpdate: {
      ...writing("PATCH", false, bulkUpdate, () => {
        demandOneStep("bulkUpdate");
        demandFilters("bulkUpdate");
        return {
          ...bulkUpdateSchemas(plan, bodies().partial),
          summary: `Update ${name} by filter`,
          description: "The patch is applied to every item that the filters choose, or to none.",
          throws: { ...orphan, ...conflict },
        };
      }),
      optIn: { option: "bulkUpdate", like: "update" },
    },
    bulkDelete: {
      ...action("DELETE", false, bulkDelete, () => {
        demandFilters("bulkDelete");
        return {
          ...bulkDeleteSchemas(plan),
          summary: `Delete ${name} by filter`,
          status: 204,
          // No 412 is listed, since documents and tools would then offer an If-Match, which this route cannot take.
          throws: { ...orphan, ...conflict },
        };
      }),
      optIn: { option: "bulkDelete", like: "delete" },
    },
    retrieve: action("GET", true, retrieve, () => ({
      ...retrieveSchemas(plan),
      summary: `Retrieve ${noun}`,
      throws: missing,
    })),
    replace: {
      ...writing("PUT", true, replace, () => ({
        ...writeSchemas(plan, bodies().whole),
        summary: `Replace ${noun}`,
        description: plan.createByPut ? "Where there is no such item, it is created and the status is 201." : undefined,
        throws: stale,
      })),
      admits: (ctx) => mayReplace(plan, ctx),
    },
    update: writing("PATCH", true, update, () => ({
      ...writeSchemas(plan, bodies().partial),
      summary: `Update ${noun}`,
      description: "The body is a JSON Merge Patch: what it leaves out stays, and null removes.",
      throws: stale,
    })),
    delete: action("DELETE", true, remove, () => ({ summary: `Delete ${noun}`, status: 204, throws: stale })),
  } satisfies Record<string, Action>;
  if (!plan.conventions) return actions;
  // json-server's clients send a PUT with a few fields, and read the id out of the answer to a DELETE.
  return {
    ...actions,
    replace: { ...actions.update, method: "PUT" },
    delete: action("DELETE", true, removeAndShow, () => ({
      ...writeSchemas(plan),
      summary: `Delete ${noun}`,
      throws: stale,
    })),
  };
}
