import type { Context } from "../core/contracts/context.ts";
import type { TwoWaySchema } from "../core/contracts/schema.ts";
import { guardedIn, refusedFields } from "../schema/guarded.ts";
import { sentJsonSchemaOf } from "../schema/schemas.ts";
import type { TableColumn } from "../schema/table-columns.ts";
import { isNumberAsText, rowShapeOf, tableColumnsOf } from "../schema/table-columns.ts";
import type { JsonSchema, Shape } from "../values/json-schema.ts";
import { memberShape, shapeOf, typesOf } from "../values/json-schema.ts";
import { valueAt } from "../values/plain-data.ts";
import type { TextRules } from "./csv-cells.ts";

/** An object under a longer name is one cell. Its keys can be users' data, and each would repeat that name. */
const MAX_PREFIX_LENGTH = 100;

export interface Column extends TextRules {
  name: string;
  path: readonly string[];
  valueIn(row: unknown): unknown;
}

/** Gives the columns that a route's schema declares, of the fields that this request is shown. */
export type ColumnFinder = (ctx: Context, status: number, isStream: boolean) => Promise<Column[]>;

export function columnFinder(): ColumnFinder {
  const described = new WeakMap<TwoWaySchema, Map<string | undefined, JsonSchema>>();
  const describe = (schema: TwoWaySchema, version: string | undefined) => {
    const byVersion = described.get(schema) ?? new Map();
    const root = byVersion.get(version) ?? sentJsonSchemaOf(schema.representation ?? schema, "output", version) ?? {};
    described.set(schema, byVersion.set(version, root));
    return root;
  };

  return async (ctx, status, isStream) => {
    const { route, query, version } = ctx;
    const own = route?.responses?.[status];
    const list = !own && status < 300 ? route?.list : undefined;
    const schema = own ?? (status < 300 ? route?.response : undefined);
    // The whole response, unlike `list.item`, knows what an expanded field holds.
    let root: JsonSchema = schema ? describe(schema, version) : {};
    let row = list ? onlyListIn(root) : isStream ? shapeOf(root, root) : rowShapeOf(root);
    if (!row) {
      root = list?.item ? describe(list.item, version) : {};
      row = shapeOf(root, root);
    }
    const [chosen, expanded] = [query.fields, query.expand].map((names) => (Array.isArray(names) ? names : undefined));
    const fields = tableColumnsOf(row, root).filter(({ name }) => chosen?.includes(name) ?? true);
    const { hidden } = await refusedFields(list?.item ?? schema, ctx);
    const judged = guardedIn(list?.item ?? schema).map(({ path }) => path);
    return fields.flatMap((field) => columnsOf(field, expanded ?? [], { hidden, judged }));
  };
}

/** Whether the items of a list can have fields that no schema declares. */
export function mayHaveAnyField({ route, version }: Context): boolean {
  const item = route?.list?.item;
  const root = (item && sentJsonSchemaOf(item.representation ?? item, "output", version)) ?? {};
  return shapeOf(root, root).some(({ properties, additionalProperties }) => !properties || additionalProperties);
}

/** The shape of a page's rows, where the page is a list or holds just one. */
function onlyListIn(root: JsonSchema): Shape | undefined {
  const whole = shapeOf(root, root);
  const shapes = [whole, ...tableColumnsOf(whole, root).map(({ shape }) => shape)];
  const [list, other] = shapes.filter((shape) => typesOf(shape).includes("array"));
  return list && !other ? memberShape(list, 0, root) : undefined;
}

function columnsOf(
  { name, path, shape, required, members }: TableColumn,
  expanded: readonly string[],
  guarded: { hidden: readonly string[]; judged: readonly string[] },
): Column[] {
  if (guarded.hidden.includes(name)) return [];
  const types = typesOf(shape);
  const isAlwaysObject = types.every((type) => type === "object" || type === "null");
  const isExpanded = expanded.some((each) => `${each}.`.startsWith(`${name}.`));
  // Which fields another resource hides is not known here, so an item that has such fields stays one cell.
  const mayHide = members?.some((member) => hasPermissions(member) && !guarded.judged.includes(member.name));
  if (members && (isAlwaysObject || isExpanded) && !mayHide)
    return members.flatMap((member) => columnsOf(member, expanded, guarded));
  const [key = ""] = path;
  const isPlain = path.length === 1 && !(key in Object.prototype);
  return [
    {
      name,
      path,
      valueIn: isPlain ? (row) => (row as Record<string, unknown> | null)?.[key] : (row) => valueAt(row, path),
      numeric: isNumberAsText(shape),
      untyped: !types.length,
      quotesEmpty: !required || !types.length || types.includes("null") || path.length > 1,
    },
  ];
}

function hasPermissions({ shape }: TableColumn): boolean {
  return shape.some((each) => each["x-permission"]);
}

/** A column for each key of the rows that is not declared, and the number of `values` in those columns. */
export function undeclaredColumns(
  rows: readonly unknown[],
  declared: readonly Column[],
): { columns: Column[]; values: number } {
  const known = new Set(declared.map(({ path }) => path[0]));
  const cells = new Map<unknown, Map<string, unknown>>();
  const names = new Set<string>();
  let values = 0;
  for (const row of rows) {
    const own = cellsOf(row, "", known);
    cells.set(row, new Map(own));
    for (const [name] of own) names.add(name);
    values += own.length;
  }
  const cellsIn = (row: unknown) => cells.get(row) ?? new Map(cellsOf(row, "", known));
  return { columns: [...names].map((name) => ({ name, path: [], valueIn: (row) => cellsIn(row).get(name) })), values };
}

function cellsOf(value: unknown, column: string, known?: ReadonlySet<unknown>): [string, unknown][] {
  const isLeaf = !value || typeof value !== "object" || Array.isArray(value) || "toJSON" in value;
  if (isLeaf || column.length > MAX_PREFIX_LENGTH) return [[column || "value", value]];
  return Object.entries(value)
    .filter(([key, member]) => member !== undefined && !known?.has(key))
    .flatMap(([key, member]) => cellsOf(member, column ? `${column}.${key}` : key));
}
