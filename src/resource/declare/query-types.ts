// The query of a list, as the typed client sees it.

type Plain = string | number | boolean;

/** Any parameter. A list that is not strict may have some that only a hook or a middleware knows of. */
export type ListQuery = Record<string, Plain | undefined | readonly (string | number)[]>;

/** The query of a list that was `Given` these options, with `Paging` as the names of its pages' parameters. */
export type QueryOf<Given, Item, Filter, Renamed, Paging extends string> = "strictQuery" extends Given
  ? StrictQuery<
      Item,
      (Filter & string) | ("conventions" extends Given ? "id" : never),
      OtherParams<Renamed, Given> | Paging
    >
  : ListQuery;

/** The names in `filters`, which is a list of them or an object with these keys. */
export type FilterNames<Listed, Keys> = typeof Symbol.iterator extends Keys
  ? Listed
  : string extends Keys
    ? never
    : Keys;

export type PagingNames<Paging, Given> = "pagination" extends Given
  ? Paging extends { names?: infer Names }
    ? Names & string
    : never
  : "page" | "page_size";

/** The names that the list takes, and for a choice its values. */
type StrictQuery<Item, Filter extends string, Others extends string> = {
  [Name in Filter as Name | `${Name}__${"eq" | "exact" | "ne" | "in"}` | `${Name}_${"ne" | "in"}`]?:
    | ValueOf<Item, Name>
    | readonly ValueOf<Item, Name>[]
    | (string extends ValueOf<Item, Name> ? never : `${ValueOf<Item, Name>},${string}`);
} & { [Name in `${Filter}${OtherOperator}` | Others]?: ListQuery[string] };

type OtherOperator =
  | `${"_" | "__"}${"lt" | "lte" | "gt" | "gte" | "contains" | "isnull"}`
  | `__${"icontains" | "startswith" | "range"}`
  | "_like";

/** A choice is one of its values. Anything else may be given as text too. */
type ValueOf<Item, Name> = Name extends keyof Item
  ? [NonNullable<Item[Name]>] extends [infer Value extends string | number]
    ? string extends Value
      ? Plain
      : number extends Value
        ? number | string
        : Value | `${Value}`
    : Plain
  : Plain;

/** The parameters besides the filters. `version` and `format` are taken by other parts of an api. */
type OtherParams<Renamed, Given> =
  | NameOf<Renamed, "ordering" | "fields" | (Given & "search")>
  | (Renamed extends { direction: infer Name extends string } ? Name : never)
  | (Given & "expand")
  | "version"
  | "format";

type NameOf<Renamed, Usual> = Usual extends keyof Renamed ? Renamed[Usual] & string : Usual & string;
