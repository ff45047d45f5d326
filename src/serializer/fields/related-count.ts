import type { Condition } from "../../core/contracts/condition.ts";
import type { Context } from "../../core/contracts/context.ts";
import { misuse } from "../../core/contracts/errors.ts";
import type { MaybePromise } from "../../core/contracts/maybe-promise.ts";
import { checkOptionNames } from "../../core/door.ts";
import type { DeclaredCount } from "../../schema/relations.ts";
import { targetIn } from "../../schema/relations.ts";
import type { Field, FieldOptions } from "../field.ts";
import { createField } from "../field.ts";
import type { HasRows } from "./relations.ts";
import { boolean, integer } from "./scalars.ts";

interface CountOptions<Link> extends Pick<FieldOptions<never>, "title" | "description" | "permissions"> {
  /** The links. Without them, `from` is a field of the other resource's own rows. */
  through?: HasRows<Link>;
  /** The field that holds this item's key, and in a link the one that holds the other's. */
  from: NoInfer<keyof Link & string>;
  to?: NoInfer<keyof Link & string>;
  /** Only the other resource's rows that pass it are counted. */
  where?: Condition | CountCondition;
  /** Shows whether there is any such row, in place of their number. */
  exists?: boolean;
}

/** As a method, it may name the app's own types for `ctx`. */
type CountCondition = { of(ctx: Context): MaybePromise<Condition> }["of"];

const OPTION_NAMES = [
  "through",
  "from",
  "to",
  "where",
  "exists",
  "title",
  "description",
  "permissions",
] satisfies (keyof CountOptions<never>)[];

/**
 * A read-only number: how many of another resource's rows belong to the item, of those that the caller may see.
 * A list can be filtered and ordered by it.
 *
 * @example
 * serializer({ invoiceCount: relatedCount(() => invoices, { from: "customerId" }) });
 */
export function relatedCount<
  Link = Record<string, unknown>,
  const Options extends CountOptions<Link> = CountOptions<Link>,
>(
  resource: object,
  options: Options & CountOptions<Link>,
): Field<
  {
    input: never;
    value: never;
    stored: never;
    output: Options extends { exists: true } ? boolean : number;
    owner: unknown;
  },
  NoInfer<Pick<Options, keyof Options & "permissions">> & { readOnly: true }
> {
  checkOptionNames(options, OPTION_NAMES);
  const { through, from, to, where, exists, ...common }: CountOptions<Link> = options;
  if (!from || !through !== !to) misuse('relatedCount() needs "from", and for links both "through" and "to".');
  const count: DeclaredCount = { kind: "many", resource, repository: through, from, to, where, exists };
  if (typeof resource !== "function" && !targetIn(count)) {
    misuse("relatedCount() needs what resource() gave, or a function that gives it.");
  }
  const { kind } = exists ? boolean() : integer({ min: 0 });
  const compute = () => misuse("Only a resource can show a relatedCount(). Give it the serializer.");
  return createField({ ...kind, count, compute }, { ...common, readOnly: true });
}
