// Further writes cannot be taken back. So with them, a row that could not be shown is refused before the commit ends.

import { keysOf } from "../../core/door.ts";
import { columnsOf, keyUnder } from "../../schema/columns.ts";
import type { Gate } from "../access/gate.ts";
import { fieldsOf } from "../plan/fields.ts";
import type { Plan } from "../plan/plan.ts";
import type { WriteStep } from "../repository/engine.ts";
import type { AnyRow, Repository } from "../repository/repository.ts";
import type { RowKey } from "../repository/row-keys.ts";
import { withEmbedded } from "../view/embed.ts";
import { requiredStep } from "./check-writes.ts";
import { demandShowableFields, issuesOf, lastingIssuesOf, refuseFor, writableFields } from "./showable.ts";
import { columnOf, mayChange, sureFields } from "./sure-values.ts";

/** Throws where the values that are sure to be stored cannot be shown. An update has the `row` that it changes. */
export async function foreseeRows(
  gate: Gate,
  writes: readonly { values: AnyRow; row?: AnyRow }[],
  further: readonly WriteStep[],
): Promise<void> {
  const { plan } = gate;
  if (!further.length) return;
  const foreseen = writes.map(({ values, row: current }) => ({
    values,
    row: { ...current, ...values },
    sure: sureFields(plan.repository, values, current, further).filter((field) => isOwn(plan, field)),
  }));
  for (const { values, row, sure } of foreseen) {
    await demandShowableFields(gate, row, judgedAmong(plan, sure, values));
    if (plan.afterSave) continue;
    await demandComputable(gate, row, sure);
    await foreseeOwned(gate, values, further);
  }
  if (!plan.afterSave) await foreseeEmbedded(gate, foreseen, further);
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
  if (!further.length) return [];
  const stored = new Set([...plan.fields.values()].flatMap((field) => field.stored ?? []));
  const steps: WriteStep[] = [];
  for (const field of judgedAmong(plan, [...stored], {})) {
    const isFilled = plan.keys.includes(field) || columnOf(plan.repository, field)?.nullable === false;
    const isOpen = isFilled || !isOwn(plan, field) || mayChange(further, plan.repository, field);
    const item = isOpen ? undefined : items.find(({ values }) => !(field in values));
    if (!item) continue;
    const errorFor = (none: null | undefined) =>
      demandShowableFields(gate, { ...item.values, [field]: none }, [field]).catch((error: Error) => error);
    const error = (await errorFor(undefined)) && (await errorFor(null));
    const row = { ...item.values, [plan.key]: item.key };
    if (error) steps.push(requiredStep(plan, row, { field, op: "ne", value: null }, error));
  }
  return steps;
}

/** The values that are written to owned rows. */
async function foreseeOwned({ plan, ctx }: Gate, values: AnyRow, further: readonly WriteStep[]): Promise<void> {
  for (const { name, field, item, repository, from, position } of plan.relations) {
    if (!item || !repository || !Array.isArray(values[field])) continue;
    const setOnWrite = [from, position, keyUnder(repository as Repository, from as string)];
    const fields = [...fieldsOf(item, "output")];
    for (const [at, row] of (values[field] as AnyRow[]).entries()) {
      const given = sureFields(repository, row, undefined, further).filter((each) => !setOnWrite.includes(each));
      const only = new Set(fields.flatMap(([own, { stored }]) => (stored && given.includes(stored) ? own : [])));
      const issues = (await issuesOf(item, ctx, row, only)).map((issue) => ({
        ...issue,
        path: [name, at, ...keysOf(issue)],
      }));
      if (issues.length) refuseFor(plan, issues, values);
    }
  }
}

/** What `toOne` and `toMany` will embed is there already, unless this commit writes to their table. */
async function foreseeEmbedded(
  { plan, ctx }: Gate,
  foreseen: readonly { values: AnyRow; row: AnyRow; sure: readonly string[] }[],
  further: readonly WriteStep[],
): Promise<void> {
  const written = [plan, ...plan.children].map(({ repository }) => repository as object);
  for (const [field, load] of Object.entries(plan.embed ?? {})) {
    const { source } = load;
    if (!source || written.includes(source.repository) || mayChange(further, source.repository)) continue;
    const known = foreseen.filter(({ sure }) => sure.includes(source.from));
    const only = new Set(
      plan.shownAs([]).flatMap(({ name, path, computed }) => (path[0] === field && !computed ? name : [])),
    );
    const items = await withEmbedded(
      { [field]: load },
      known.map(({ row }) => row),
      ctx,
    );
    for (const [at, item] of items.entries()) {
      const issues = (await lastingIssuesOf(plan, ctx, item, only)).filter((issue) =>
        only.has(keysOf(issue)[0] as string),
      );
      if (issues.length) refuseFor(plan, issues, known[at]?.values as AnyRow);
    }
  }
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

/** It lies in the item's own row. */
function isOwn(plan: Plan, field: string): boolean {
  if (plan.embed?.[field] || plan.children.some((child) => child.field === field)) return false;
  return !columnsOf(plan.repository) || !!columnOf(plan.repository, field);
}
