// How a resource's path names one row, where the primary key may have several fields.

import { warn } from "../../core/contracts/errors.ts";
import { paramNamesIn } from "../../http/path-pattern.ts";
import { columnsOf } from "../../schema/columns.ts";
import type { Address, Plan } from "../plan/plan.ts";
import { engineOf } from "../repository/engine.ts";
import type { Repository } from "../repository/repository.ts";
import { writableFields } from "../write/showable.ts";

interface AddressSettings {
  repository: Repository;
  lookup?: string;
  parent?: { field: string };
  where?: unknown;
}

/** `stored` gives the field of a row for a name in the representation. */
export function addressOf(
  path: string,
  { repository, lookup, parent, where }: AddressSettings,
  fields: Plan["fields"],
  stored: (name: string) => string,
): Pick<Plan, "keys" | "lookup" | "keyParams"> {
  const { key, keys = [key] } = repository;
  const addressFor = (param: string, field: string): Address => ({
    param,
    field,
    schema: [...fields.values()].find((info) => info.stored === field)?.schema ?? hiddenSchema(repository, field),
  });
  const param = lookup ?? "id";
  const open = keys.filter((field) => field !== parent?.field);
  // A `where` may read the path in its own way.
  const named = (keys.length > 1 && !where ? paramsIn(path) : [])
    .filter((name) => name !== param && open.includes(stored(name)))
    .map((name) => addressFor(name, stored(name)));
  const left = open.filter((field) => !named.some((each) => each.field === field));
  const byDefault = left.includes(key) ? key : (left.at(-1) ?? key);
  return { keys, lookup: addressFor(param, lookup ? stored(lookup) : byDefault), keyParams: named };
}

/** That of a field which items do not show, by its column. */
function hiddenSchema(repository: Repository, field: string): Address["schema"] {
  const column = columnsOf(repository)?.find((each) => each.field === field);
  return column?.type === "integer" && repository.keys?.[1] ? { type: "integer" } : undefined;
}

/** The parameters that can name a row, which a wildcard cannot. */
export function paramsIn(path: string): string[] {
  return paramNamesIn(path.replace(/\/\*.*/, ""));
}

/** Reports where a part of the key is taken for the whole. */
export function warnOfPartialKeys(plan: Plan): void {
  const { name, repository, key, keys, lookup, parent } = plan;
  if (engineOf(repository)?.isKeyGuessed && hasItemRoutes(plan) && lookup.field === key) {
    warn(`The table of "${name}" has no primary key, so "${key}" may name several rows. Give it one.`);
  }
  if (isKeyUnfilled(plan)) {
    warn(
      `Nothing gives a new item of "${name}" its "${key}". Give the column a default, or declare a field that clients write.`,
    );
  }
  for (const { param, field, schema } of plan.keyParams) {
    if (schema || columnsOf(repository)) continue;
    warn(`Nothing gives the type of "${field}" in "${name}", so :${param} is taken as text. Add it to the serializer.`);
  }
  const fixed = [lookup.field, parent?.field, ...plan.keyParams.map(({ field }) => field)];
  const missing = keys.filter((field) => !fixed.includes(field));
  const mayFixMore = plan.scope || plan.where;
  if (missing.length && !mayFixMore && hasItemRoutes(plan) && isOnlyPartOfKey(plan, lookup.field)) {
    warn(
      `The path of "${name}" cannot name one row: its key is (${keys.join(", ")}). ` +
        `Add /:${missing.join("/:")} to the path, or set "parent" or "scope".`,
    );
  }
  const referred = [plan.relations.some(({ kind }) => kind !== "one") && plan, parent?.plan];
  for (const other of referred) if (other && isOnlyPartOfKey(other, other.key)) warnOfReference(other);
}

/** Reports where the rows of `holder` name one of `plan` by a part of its key, and nothing gives the rest. */
export function warnOfPartialReference(holder: Plan, plan: Plan): void {
  if (plan.scope || plan.where || !isOnlyPartOfKey(plan, plan.key)) return;
  const params = paramsIn(holder.guards.list?.path ?? "");
  const given = [...plan.keyParams, ...(plan.parent ? [plan.parent] : [])].filter(({ param }) =>
    params.includes(param),
  );
  if (plan.keys.some((key) => key !== plan.key && !given.some(({ field }) => field === key))) warnOfReference(plan);
}

function warnOfReference({ name, key, keys }: Plan): void {
  warn(
    `Other rows refer to those of "${name}" by "${key}" alone, but the key is (${keys.join(", ")}). ` +
      "Give the table a key of one column.",
  );
}

function isKeyUnfilled(plan: Plan): boolean {
  const { repository, key, keys, routes, beforeSave, scope, parent } = plan;
  const engine = engineOf(repository);
  if (engine?.family !== "sql" || engine.isKeyGuessed || keys.length > 1) return false;
  const column = engine.columns?.find(({ field }) => field === key);
  // SQLite numbers the rows by any key in an INTEGER column.
  if (column?.hasDefault !== false || column.sqlType === "INTEGER") return false;
  return "create" in routes && !beforeSave && !scope && parent?.field !== key && !writableFields(plan).includes(key);
}

function hasItemRoutes({ routes }: Plan): boolean {
  return ["retrieve", "replace", "update", "delete"].some((action) => action in routes);
}

/** An `id` that the database or the app makes up tells rows apart by itself. */
export function isOnlyPartOfKey({ keys, repository }: Plan, field: string): boolean {
  const isMadeUp = field === "id" && columnsOf(repository)?.some((each) => each.field === field && each.hasDefault);
  return keys.length > 1 && keys.includes(field) && !isMadeUp;
}
