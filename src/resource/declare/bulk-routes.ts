import { misuse } from "../../core/contracts/errors.ts";
import type { RouteOptions } from "../../core/contracts/route.ts";
import { checkOptionNames } from "../../core/door.ts";
import { exportRenderers } from "../../streams/export.ts";
import type { Plan } from "../plan/plan.ts";
import { listSchemas, withEachVariant } from "./route-schemas.ts";

/** The list's route, with no pages and no envelope. */
export function exportOptions(plan: Plan): RouteOptions {
  const schemas = listSchemas({ ...plan, pagination: undefined, envelope: { results: false } });
  const asFile = ({ list }: RouteOptions): RouteOptions => ({ list: list && { ...list, isExport: true } });
  return { ...withEachVariant(schemas, asFile), ...asFile(schemas), renderers: exportRenderers };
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
