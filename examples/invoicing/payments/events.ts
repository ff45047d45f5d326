import type { Group } from "restline";
import { type ItemWrites, resource, sqlRepository } from "restline/resource";
import * as field from "restline/serializer";
import type { Bindings, Member } from "../api.ts";
import * as tables from "../tables.ts";

export const eventRows = sqlRepository({ database: (env: Bindings) => env.DB, table: tables.events });

/** Adds an event to the commit of the invoice that it tells of. */
export function addEvent(also: ItemWrites, organisation: string, type: "invoice.created" | "invoice.paid") {
  also.insert(eventRows, { organisation, type, invoiceId: also.key });
}

export function serveEvents<Env extends Bindings>(api: Group<Env, Member, "", true>) {
  return resource(api, "/events", {
    name: "events",
    repository: eventRows,
    scope: ({ user }) => ({ organisation: user.id }),
    serializer: field.serializer({
      ...field.columnFields(eventRows, ["id", "type"]),
      invoice: field.integer({ source: "invoiceId" }),
    }),
    only: ["list", "retrieve"],
    filters: ["type", "invoice"],
  });
}
