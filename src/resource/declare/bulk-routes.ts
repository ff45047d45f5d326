import { misuse, warn } from "../../core/contracts/errors.ts";
import type { RouteOptions } from "../../core/contracts/route.ts";
import { checkOptionNames } from "../../core/door.ts";
import { responseJsonSchemaOf } from "../../schema/schemas.ts";
import { exportRenderers } from "../../streams/export.ts";
import type { Plan } from "../plan/plan.ts";
import type { Variant } from "./each-version.ts";
import { listSchemas, withEachVariant } from "./route-schemas.ts";

/** The list's route, with no pages and no envelope. */
export function exportOptions(plan: Plan): RouteOptions {
  const schemas = listSchemas({ ...plan, pagination: undefined, envelope: { results: false } });
  const asFile = ({ list }: RouteOptions): RouteOptions => ({ list: list && { ...list, isExport: true } });
  const inVersion = (variant: RouteOptions) => {
    warnOfUnknownColumns(plan, variant);
    return asFile(variant);
  };
  return { ...withEachVariant(schemas, inVersion), ...asFile(schemas), renderers: exportRenderers };
}

/** A CSV's header goes out before most rows are read, and only a schema can say what `down` will make of those. */
function warnOfUnknownColumns({ name, actions }: Plan, { list, versions = [] }: RouteOptions & Variant): void {
  if (!list?.item || actions?.bulkExport?.renderers || responseJsonSchemaOf(list.item)) return;
  warn(
    `The CSV export of "${name}" in ${versions.join(", ")} breaks off at a field that its first batch of rows lacks. ` +
      `Give the adapter that has "down" a "response" schema.`,
  );
}

/** The one number that an option such as `bulkCreate: { maxItems }` may set. */
export function settingOf<Name extends string>(
  option: boolean | Partial<Record<Name, number>> | undefined,
  name: Name,
  usual: number,
): number {
  if (typeof option !== "object") return usual;
  checkOptionNames(option, [name]);
  const value = option[name] ?? usual;
  return Number.isSafeInteger(value) && value > 0 ? value : misuse(`Set "${name}" to a whole number, 1 or more.`);
}
