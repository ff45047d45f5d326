// Further writes cannot be taken back. So with them, a row that could not be shown is refused before the commit ends.

import { columnsOf } from "../../schema/columns.ts";
import { isData } from "../../values/plain-data.ts";
import type { Gate } from "../access/gate.ts";
import type { Plan } from "../plan/plan.ts";
import type { WriteStep } from "../repository/engine.ts";
import type { AnyRow } from "../repository/repository.ts";
import type { RowKey } from "../repository/row-keys.ts";
import { requiredStep } from "./check-writes.ts";
import { mayChangeOwnRows } from "./commit.ts";
import { demandShowableFields, issuesOf, refuseFor, writableFields } from "./showable.ts";

/** Throws where the values that are sure to be stored cannot be shown. An update has the `row` that it changes. */
export async function foreseeRows(
  gate: Gate,
  writes: readonly { values: AnyRow; row?: AnyRow }[],
  further: readonly WriteStep[],
): Promise<void> {
  const { plan } = gate;
  if (!further.length || mayChangeOwnRows(plan, further)) return;
  for (const { values, row: current } of writes) {
    const row = { ...current, ...values };
    const sure = Object.keys(row).filter((field) =>
      field in values ? isStoredAsGiven(plan, field, values[field]) : staysAsItIs(plan, field),
    );
    await demandShowableFields(gate, row, judgedAmong(plan, sure, values));
    if (!plan.afterSave) await demandComputable(gate, row, sure);
  }
}

/**
 * Only the database knows whether it fills a column that an insert leaves out. These steps fail the commit if it has
 * not, and the item needs that value. One item stands for all that leave the column out.
 */
export async function filledSteps(
  gate: Gate,
  items: readonly { values: AnyRow; key: RowKey }[],
  further: readonly WriteStep[],
): Promise<WriteStep[]> {
  const { plan } = gate;
  if (!further.length || mayChangeOwnRows(plan, further)) return [];
  const stored = new Set([...plan.fields.values()].flatMap((field) => field.stored ?? []));
  const steps: WriteStep[] = [];
  for (const field of judgedAmong(plan, [...stored], {})) {
    const isFilled = plan.keys.includes(field) || columnOf(plan, field)?.nullable === false;
    const item = isFilled || !isOwn(plan, field) ? undefined : items.find(({ values }) => !(field in values));
    if (!item) continue;
    const errorFor = (none: null | undefined) =>
      demandShowableFields(gate, { ...item.values, [field]: none }, [field]).catch((error: Error) => error);
    const error = (await errorFor(undefined)) && (await errorFor(null));
    const row = { ...item.values, [plan.key]: item.key };
    if (error) steps.push(requiredStep(plan, row, { field, op: "ne", value: null }, error));
  }
  return steps;
}

/** A computed field is judged if it reads nothing but `sure` fields. */
async function demandComputable({ plan, ctx }: Gate, row: AnyRow, sure: readonly string[]): Promise<void> {
  for (const { name } of plan.shownAs([]).filter(({ computed }) => computed)) {
    let isSure = true;
    const watched = new Proxy(row, {
      get(_, field: string) {
        isSure &&= sure.includes(field);
        return row[field];
      },
      has(_, field: string) {
        isSure &&= sure.includes(field);
        return field in row;
      },
      ownKeys() {
        isSure = false;
        return Object.keys(row);
      },
    });
    const only = new Set([name]);
    const fails = await issuesOf(plan.response, ctx, watched, only).then(
      (issues) => issues.length > 0,
      () => true,
    );
    if (fails && isSure) refuseFor(plan, await issuesOf(plan.response, ctx, row, only), row);
  }
}

/** An `afterSave` may yet complete the row, so then only what is written, or what clients write, counts. */
function judgedAmong(plan: Plan, fields: readonly string[], values: AnyRow): readonly string[] {
  return plan.afterSave ? fields.filter((field) => field in values || writableFields(plan).includes(field)) : fields;
}

/** A column may convert a value, as it does a number to text or a text to a time. */
function isStoredAsGiven(plan: Plan, field: string, value: unknown): boolean {
  if (!isOwn(plan, field)) return false;
  const column = columnOf(plan, field);
  if (!column || value === null || isData(value) || Array.isArray(value)) return !column?.isGenerated;
  const types = { text: "string", integer: "number", boolean: "boolean" } as Record<string, string>;
  return types[column.type] === typeof value && !column.isGenerated;
}

function staysAsItIs(plan: Plan, field: string): boolean {
  const column = columnOf(plan, field);
  return isOwn(plan, field) && !column?.isGenerated && !column?.onUpdate;
}

/** It lies in the item's own row. */
function isOwn(plan: Plan, field: string): boolean {
  if (plan.embed?.[field] || plan.children.some((child) => child.field === field)) return false;
  return !columnsOf(plan.repository) || !!columnOf(plan, field);
}

function columnOf({ repository }: Plan, field: string) {
  return columnsOf(repository)?.find((column) => column.field === field);
}
