import { misuse } from "../core/contracts/errors.ts";
import type { Layout } from "../schema/layout.ts";
import { describeField } from "./describe.ts";
import { declareField, type Field, type FieldOptions, type Only } from "./field.ts";
import type { Fields, InputOfFields, OutputOfFields, StoredOfFields, TypeOf, ValueOfFields } from "./infer.ts";
import type { Reading } from "./read.ts";
import { fail, readField, waitFor } from "./read.ts";
import type { Serializer } from "./serializer.ts";
import { mismatch, showEach, showField, within } from "./show.ts";

/** More errors than a problem would show are not looked for. */
const MOST_ISSUES = 1000;

/** Each async validator holds memory until it answers, so a long list is read in batches of this many. */
const MOST_PENDING = 1000;

interface ListOptions<Item> extends FieldOptions<readonly Item[]> {
  minItems?: number;
  maxItems?: number;
  /**
   * The field that tells the objects in the list apart, so that each keeps what a client cannot send. Default: `id`.
   * Objects with no key match by equal values, else by equal texts, else by the read-only values that are sent back. If
   * one matches none while a stored one with such members is left over, the request is refused.
   */
  key?: string;
}

type NestedField<Members, Options> = Field<
  {
    input: InputOfFields<Members>;
    value: ValueOfFields<Members>;
    stored: StoredOfFields<Members>;
    output: OutputOfFields<Members>;
  },
  NoInfer<Options>
>;

type ListField<Item, Options> = Field<
  {
    input: TypeOf<Item, "input">[];
    value: TypeOf<Item, "value">[];
    stored: readonly TypeOf<Item, "stored">[];
    output: TypeOf<Item, "output">[];
  },
  NoInfer<Options>
>;

/**
 * An object that another serializer describes. A patch merges into it.
 *
 * @example
 * serializer({ address: nested(Address, { nullable: true }) });
 */
export function nested<Members extends Fields, const Options extends FieldOptions<ValueOfFields<Members>> = object>(
  inner: Pick<Serializer<Members>, "fields" | "kind">,
  options?: Only<Options, FieldOptions<NoInfer<ValueOfFields<Members>>>>,
): NestedField<Members, Options> {
  return declareField("nested", [], inner.kind, options);
}

/**
 * A list of values of one field. A patch replaces it whole.
 *
 * @example
 * serializer({ tags: list(string(), { maxItems: 10, default: [] }), keepers: list(nested(Keeper)) });
 */
export function list<Item extends Field, const Options extends ListOptions<TypeOf<Item, "value">> = object>(
  item: Item,
  options?: Only<Options, ListOptions<NoInfer<TypeOf<Item, "value">>>>,
): ListField<Item, Options> {
  if (!item?.options) misuse("list() needs a field, as in list(string()) or list(nested(Keeper)).");
  if (item.kind.relation) misuse("A list of related items needs a table of links. Use relatedMany().");
  if (item.options.permissions || item.options.writePermissions) {
    misuse("The items of a list take no permissions of their own. Give them to list(), or to the items' fields.");
  }
  const { minItems, maxItems, key } = options ?? ({} as ListOptions<never>);
  return declareField(
    "list",
    ["minItems", "maxItems", "key"],
    {
      takesEmpty: true,
      item,
      guarded: item.kind.guarded,
      layout: key === undefined ? item.kind.layout : keyedLayout(item, key),
      renames: item.kind.renames,
      holdsRelation: !!item.kind.count || item.kind.holdsRelation,
      describe: (side) => {
        const items = describeField(item, side === "patch" ? "input" : side);
        return { type: "array", items, minItems, maxItems };
      },
      read(sent, reading, field) {
        const items = reading.text && !Array.isArray(sent) ? (sent === "" ? [] : [sent]) : sent;
        if (!Array.isArray(items)) return fail(reading, field, "type", "Must be a list.");
        if (maxItems !== undefined && items.length > maxItems) {
          return fail(reading, field, "max_items", `Must have ${maxItems} or fewer items.`);
        }
        if (minItems && items.length < minItems)
          fail(reading, field, "min_items", `Must have ${minItems} or more items.`);
        const values: unknown[] = [];
        waitFor(readItems(item, items, 0, values, reading), reading);
        return values;
      },
      show(stored, ctx, mode) {
        if (!Array.isArray(stored)) mismatch("a list", stored);
        if (item.kind.guarded?.length)
          return showEach(
            stored,
            (each) => showField(item, each, ctx, mode),
            (_, at) => at,
          );
        const shown: unknown[] = new Array(stored.length);
        let at = 0;
        try {
          for (; at < stored.length; at++) shown[at] = showField(item, stored[at], ctx, mode);
        } catch (error) {
          throw within(at, error);
        }
        return shown;
      },
    },
    item.options.writeOnly ? { ...options, writeOnly: true } : options,
  );
}

function keyedLayout({ kind }: Field, key: string): Layout {
  const all = kind.layout?.([]) ?? [];
  const fitting = all.filter(({ writeOnly, guards }) => !writeOnly && !guards).map(({ name }) => name);
  if (!fitting.includes(key)) {
    misuse(
      `"${key}" cannot be the key of this list. Name a field of its objects that every caller has: ${fitting.join(", ")}.`,
    );
  }
  const places = all.map((place) => ({ ...place, isKey: place.name === key }));
  return () => places;
}

/** Adds the items from `from` on to `values`. Where that has to wait, it gives a promise of whether they all passed. */
function readItems(
  item: Field,
  items: readonly unknown[],
  from: number,
  values: unknown[],
  outer: Reading,
): Promise<boolean> | undefined {
  const reading: Reading = { ...outer, patch: false, path: [...outer.path], pending: [] };
  const { path, issues, pending } = reading;
  let at = from;
  for (; at < items.length && issues.length < MOST_ISSUES && pending.length < MOST_PENDING; at++) {
    path.push(at);
    const value = readField(item, items[at], reading);
    if (value !== undefined) values.push(value);
    path.pop();
  }
  if (!pending.length) return undefined;
  return Promise.all(pending.splice(0)).then(async (verdicts) => {
    const before = issues.length;
    const rest = readItems(item, items, at, values, reading);
    const hasNewIssues = issues.length > before;
    return ((await rest) ?? true) && !hasNewIssues && verdicts.every(Boolean);
  });
}
