// A trigger may skip an update that changes nothing, as Postgres's suppress_redundant_updates_trigger() does. That looks
// like one that it forbids, or like one that finds no row.

import type { Condition } from "../../core/contracts/condition.ts";
import { isRefusal } from "../../core/door.ts";
import { Unmet } from "../../storage/writes.ts";
import type { WriteStep } from "./engine.ts";
import { engineOf } from "./engine.ts";
import { identityOf, keyIn } from "./keys.ts";
import { queryRows } from "./query-rows.ts";
import type { AnyRow, Repository } from "./repository.ts";
import { keysUsedBy } from "./row-keys.ts";

type Update = Extract<WriteStep, { kind: "update" | "updateEach" }>;

/**
 * For a write that has failed with `error`: in the place of each step, those that leave out the rows which have its
 * values already. The last gives its result. It gives `undefined` if that is not what went wrong.
 */
export async function withoutIdleUpdates(
  steps: readonly WriteStep[],
  error: unknown,
  request: [env: unknown, request: object],
): Promise<WriteStep[][] | undefined> {
  const isBarred = isRefusal(error) && error.status === 403;
  const mayBeCause = ({ count, required }: WriteStep) =>
    error instanceof Unmet ? required === error.cause : isBarred && count;
  const groups: WriteStep[][] = [];
  for (const [at, step] of steps.entries()) {
    // Owned rows that swap their values are written twice, so what they hold now says nothing of the second time.
    const isSecond = step.field && steps.slice(0, at).some((other) => isUpdate(other) && other.field === step.field);
    const isAsked = isUpdate(step) && mayBeCause(step) && !isSecond && !keysUsedBy(step).length;
    groups.push(isAsked ? await stepsFor(step, request) : [step]);
  }
  return groups.some(([first], at) => first !== steps[at]) ? groups : undefined;
}

function isUpdate(step: WriteStep): step is Update {
  return step.kind === "updateEach" || (step.kind === "update" && Object.keys(step.changes).length > 0);
}

async function stepsFor(step: Update, request: [env: unknown, request: object]): Promise<WriteStep[]> {
  const repository = step.repository as Repository;
  const table = { keys: repository.keys ?? [repository.key] };
  const found = await repository.find({ where: step.where }, ...request);
  const holds = (row: AnyRow, values: AnyRow) => queryRows([row], { where: having(repository, values) }).length > 0;
  if (step.kind === "updateEach") {
    const given = { keys: table.keys.filter((field) => step.rows.every((row) => field in row)) };
    const stored = new Map(found.map((row) => [identityOf(given, row), row]));
    const rows = step.rows.filter((row) => !holds(stored.get(identityOf(given, row)) ?? {}, row));
    if (rows.length === step.rows.length) return [step];
    return rows.length ? [{ ...step, rows, count: rows.length }] : [];
  }
  const others = found.filter((row) => !holds(row, step.changes));
  if (others.length === found.length || (step.required && others.length)) return [step];
  // No earlier step has made sure that the rows of a further write are still as they were read.
  if (step.required) return [{ ...step, where: { and: [step.where, having(repository, step.changes)] }, changes: {} }];
  const where = { and: [step.where, keyIn(table, others)] };
  const writing = others.length ? [{ ...step, where, count: others.length, children: undefined }] : [];
  return [...writing, { ...step, changes: {} }];
}

/** The condition that a row has these values, in any spelling. */
function having(repository: Repository, values: AnyRow): Condition {
  const given = Object.entries(values).filter(([, value]) => value !== undefined);
  return {
    and: given.map(([field, value]) => {
      const type = engineOf(repository)?.columns?.find((column) => column.field === field)?.type;
      return { field, op: "eq", value, ...((type === "time" || type === "decimal") && { as: type }) };
    }),
  };
}
