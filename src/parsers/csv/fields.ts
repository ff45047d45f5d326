import type { Route } from "../../core/contracts/route.ts";
import { sentJsonSchemaOf } from "../../schema/schemas.ts";
import type { TableColumn } from "../../schema/table-columns.ts";
import { rowShapeOf, tableColumnsOf, takesOtherKeys } from "../../schema/table-columns.ts";
import type { JsonSchema } from "../../values/json-schema.ts";
import { memberShape, shapeOf, typesOf } from "../../values/json-schema.ts";

export interface InputColumn extends TableColumn {
  /** It takes a key, and is shown as an object. That object can be sent back, in one cell or by its `members`. */
  isExpandable?: boolean;
}

/** What a route's schemas say of the table that it takes. */
export interface Fields {
  root: JsonSchema;
  columns: readonly InputColumn[];
  /** The route takes a list, or else one item. Without a schema it is neither. */
  isList: boolean;
  isSingle: boolean;
  mostRows: number;
  /** The field that a heading names, or `ignored` for one that is only ever sent to the client. */
  declared(heading: string): TableColumn | "ignored" | undefined;
  /** The field for any other heading, where the schema takes such keys. */
  other(heading: string): TableColumn | undefined;
}

export function fieldsOf(route: Route | undefined, version: string | undefined, ignored: readonly string[]): Fields {
  const root = (route?.body && sentJsonSchemaOf(route.body, "input")) ?? {};
  const whole = shapeOf(root, root);
  const row = rowShapeOf(root);
  const taken = tableColumnsOf(row, root);
  const response = route?.response?.representation ?? route?.response;
  const sent = (response && sentJsonSchemaOf(response, "output", version)) ?? {};
  const shown = taken.length ? withMembers(tableColumnsOf(rowShapeOf(sent), sent)) : [];
  const columns = taken.map((column) => withExpansion(column, shown));
  const writable = columns.flatMap((column) => (column.isExpandable ? column : withMembers([column])));

  const exact = new Map<string, TableColumn | "ignored">([
    ...shown.map(({ name }) => [name, "ignored"] as const),
    ...withMembers(columns).map((column) => [column.name, column] as const),
    ...ignored.map((name) => [name, "ignored"] as const),
  ]);
  // A name that two fields share, once folded, is neither's.
  const folded = new Map<string, TableColumn | "ignored" | undefined>();
  for (const [name, field] of exact) {
    folded.set(fold(name), folded.has(fold(name)) && folded.get(fold(name)) !== field ? undefined : field);
  }
  for (const column of writable) {
    const title = fold(`${column.shape.find((each) => each.title)?.title ?? ""}`);
    const twins = writable.filter(({ shape }) => shape.some((each) => fold(`${each.title ?? ""}`) === title));
    if (title && twins.length === 1 && !folded.has(title)) folded.set(title, column);
  }

  return {
    root,
    columns,
    isList: typesOf(whole).includes("array"),
    isSingle: columns.length > 0 && !typesOf(whole).includes("array"),
    mostRows: Math.max(...whole.map(({ maxItems }) => Number(maxItems ?? Infinity))),
    declared: (heading) => exact.get(heading) ?? folded.get(fold(heading)),
    other(name) {
      if (columns.length && !takesOtherKeys(row)) return undefined;
      // A schema that does not describe itself would drop `address.city` as a key that it lacks.
      if (route?.body && !typesOf(row).length && /\w\.\w/.test(name)) return undefined;
      const shape = memberShape(row, name, root);
      return { name, path: [name], shape: typesOf(shape).length ? shape : [{ type: "string" }], required: true };
    },
  };
}

function withExpansion(column: TableColumn, shown: readonly TableColumn[]): InputColumn {
  const types = typesOf(column.shape);
  const isKey = types.length > 0 && !types.includes("object") && !types.includes("array");
  const members = isKey ? shown.find(({ name }) => name === column.name)?.members : undefined;
  return members ? { ...column, members, isExpandable: true } : column;
}

function withMembers(columns: readonly TableColumn[]): TableColumn[] {
  return columns.flatMap((column) => [column, ...withMembers(column.members ?? [])]);
}

/** `Unit price`, `UNIT_PRICE` and `unitPrice` are one name. */
function fold(name: string): string {
  return name
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[\s_.-]/g, "");
}
