import { misuse, warn } from "../../core/contracts/errors.ts";
import type { TwoWaySchema } from "../../core/contracts/schema.ts";
import type { Column } from "../../schema/columns.ts";
import { columnsOf } from "../../schema/columns.ts";
import { formatOf } from "../../schema/formats.ts";
import type { FieldInfo } from "../plan/fields.ts";
import { fieldsOf } from "../plan/fields.ts";
import type { Plan } from "../plan/plan.ts";
import { relationsOf } from "../plan/relation.ts";

/** Throws unless `modifiedField` can hold a time. */
export function checkModifiedField({ name, repository, modifiedField }: Plan): void {
  const fitting = columnsOf(repository)?.filter(({ type, asDate }) => type === "time" || type === "text" || asDate);
  if (!modifiedField || !fitting || fitting.some(({ field }) => field === modifiedField)) return;
  misuse(`"modifiedField" of "${name}" names "${modifiedField}", which is no column for a time.`);
}

/** Reports the stored fields of a serializer that its table cannot hold. */
export function warnOfColumns(
  { name, repository, response, beforeSave, embed = {} }: Plan,
  body: TwoWaySchema | undefined,
): void {
  const check = (schema: TwoWaySchema | undefined, side: "input" | "output", rows: object): string[] => {
    const columns = columnsOf(rows);
    if (!columns || !schema?.representation) return [];
    const stored = [...fieldsOf(schema, side)].filter(([, { stored }]) => stored && !(stored in embed));
    const relations = relationsOf(schema);
    return [
      ...stored.flatMap(([field, info]) => misfit(field, info.stored as string, columns, info)),
      ...relations.flatMap((relation): string[] => {
        const { name: field, kind, repository: children, from, to, position, item } = relation;
        if (kind === "one") return misfit(field, relation.field, columns);
        const theirs = children && columnsOf(children);
        const named = theirs ? [from, to, position].flatMap((each) => (each ? misfit(field, each, theirs) : [])) : [];
        return [...named, ...(children ? check(item, side, children) : [])];
      }),
    ];
  };
  // `beforeSave` may turn what is sent into any columns.
  const faults = [...check(response, "output", repository), ...(beforeSave ? [] : check(body, "input", repository))];
  for (const fault of new Set(faults)) warn(`In "${name}", ${fault}`);
}

function misfit(name: string, stored: string, columns: readonly Column[], info?: FieldInfo): string[] {
  const column = columns.find(({ field }) => field === stored);
  if (!column)
    return [
      `the field "${name}" fits no column: there is no "${stored}". Use: ${columns.map(({ field }) => field).join(", ")}.`,
    ];
  const { type } = info?.schema ?? {};
  const { holds } = column.rules;
  const isAsNumber = !!info && formatOf(info.schema)?.mayBeNumber && holds.includes("number");
  if (!type || info?.toStored || isAsNumber || holds.includes(`${type}`)) return [];
  return [
    `the field "${name}" is of type ${type}, and its column of type ${column.type}. Change one, or use converted().`,
  ];
}
