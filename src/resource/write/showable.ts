// A row that its schema cannot represent would take every list that holds it down, so no write leaves one.

import type { Context } from "../../core/contracts/context.ts";
import { HttpError, misuse, refuse } from "../../core/contracts/errors.ts";
import type { SchemaIssue } from "../../core/contracts/schema.ts";
import { keysOf } from "../../core/door.ts";
import { validating } from "../../schema/schemas.ts";
import { asJsonData } from "../../values/json.ts";
import { isData } from "../../values/plain-data.ts";
import { pointerTo } from "../../values/pointer.ts";
import type { Gate } from "../access/gate.ts";
import type { Plan } from "../plan/plan.ts";
import type { AnyRow } from "../repository/repository.ts";
import { itemsOf } from "../view/items.ts";

/** Before a write: throws unless its objects, lists and nulls can be shown. A repository may yet convert the rest. */
export function demandShowableValues(gate: Gate, values: AnyRow): Promise<void> {
  const isKeptAsItIs = (value: unknown) => value === null || isData(value) || Array.isArray(value);
  const writable = writableFields(gate.plan);
  return demandShowableFields(
    gate,
    values,
    writable.filter((field) => isKeptAsItIs(values[field])),
  );
}

/**
 * After a write, with the database's defaults and conversions: takes it back and throws unless the row can be shown.
 * An `afterSave` may yet complete the row, so then only what is written, or what clients write, counts.
 */
export async function demandShowableRows(
  gate: Gate,
  rows: AnyRow[],
  written: readonly AnyRow[],
  undo: (cause: unknown) => Promise<void>,
): Promise<void> {
  const { plan, ctx } = gate;
  const check = async () => {
    for (const [at, row] of (plan.afterSave ? rows : await itemsOf(plan, ctx, rows)).entries()) {
      const values = written[at] as AnyRow;
      if (plan.afterSave) await demandShowableFields(gate, row, [...Object.keys(values), ...writableFields(plan)]);
      const issues = plan.afterSave ? [] : await lastingIssuesOf(plan, ctx, row);
      if (issues.length) refuseFor(plan, issues, values);
    }
  };
  await check().catch(async (error) => {
    // A failure of the database says nothing against the row.
    if (!(error instanceof HttpError && error.status >= 500)) await undo(error);
    throw error;
  });
}

export async function demandShowableFields({ plan, ctx }: Gate, row: AnyRow, fields: readonly string[]): Promise<void> {
  const only = new Set(
    [...plan.fields].filter(([, { stored }]) => stored && fields.includes(stored)).map(([name]) => name),
  );
  if (!only.size) return;
  const issues = (await lastingIssuesOf(plan, ctx, row, only)).filter((issue) => only.has(keysOf(issue)[0] as string));
  if (issues.length) refuseFor(plan, issues, row);
}

export function writableFields({ bodies }: Plan): string[] {
  return (bodies?.layout([]) ?? []).filter(({ readOnly }) => !readOnly).map(({ path }) => path[0] as string);
}

export async function issuesOf(
  schema: Plan["response"],
  ctx: Context,
  row: unknown,
  only?: ReadonlySet<string>,
): Promise<readonly SchemaIssue[]> {
  const standard = (schema.representation ?? schema)["~standard"];
  return (await standard.validate(row, validating({ ctx, only, unguarded: true }))).issues ?? [];
}

export async function lastingIssuesOf(
  plan: Plan,
  ctx: Context,
  row: AnyRow,
  only?: ReadonlySet<string>,
): Promise<readonly SchemaIssue[]> {
  for (const schema of new Set([plan.response, plan.listResponse])) {
    const issues = await issuesOf(schema, ctx, row, only);
    // A repository may give back as text what it was given as a date.
    const asText = issues.length ? await issuesOf(schema, ctx, asJsonData(row), only) : [];
    const places = new Set(asText.map((issue) => keysOf(issue).join()));
    const lasting = issues.filter((issue) => places.has(keysOf(issue).join()));
    if (lasting.length) return lasting;
  }
  return [];
}

/** It is the client's fault where it lies in a field that the client writes, or in what is embedded by one. */
export function refuseFor(plan: Plan, issues: readonly SchemaIssue[], written: AnyRow): never {
  const writable = writableFields(plan);
  const errors = issues.flatMap((issue) => {
    const [name = "", ...rest] = keysOf(issue);
    const embedded = plan.embed?.[plan.shownAs([]).find((place) => place.name === name)?.path[0] ?? name];
    const from = embedded?.source?.from;
    const field = plan.fields.get(name)?.stored ?? (from && from in written ? from : undefined);
    if (!field || !writable.includes(field)) return [];
    const pointer = [field, ...(embedded ? [] : rest)].map(pointerTo).join("");
    return [{ pointer, code: "incomplete", detail: `With this value the item could not be shown. ${issue.message}` }];
  });
  const [error] = errors;
  if (error) refuse(422, "constraint_failed", error.detail, { errors });
  const [first] = issues as [SchemaIssue];
  misuse(
    `A write to "${plan.name}" is refused, as its result does not fit the response schema: /${keysOf(first).join("/")}: ${first.message}`,
  );
}
