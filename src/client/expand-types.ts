// What `?expand=` makes of a resource's result.

/** One path, or a list of them. */
export type Expandable<Types> = Types extends { expandable: infer Paths extends string }
  ? [Paths] extends [never]
    ? never
    : Paths | readonly Paths[]
  : never;

/** With `unknown` for `object`, a call's paths would be read as `string`, and every field typed as expanded. */
export type Expanding<Types, Paths> = [Expandable<Types>] extends [never] ? object : { query?: { expand?: Paths } };

export type ExpandedResult<Types, Paths> = Types extends {
  result: infer Result;
  item: infer Item;
  expands: infer Relations;
}
  ? Swapped<Result, Item, Expanded<Item, Relations, Paths extends readonly (infer Each)[] ? Each : Paths>>
  : never;

/** An item, a list or an envelope, with each item in it replaced. */
type Swapped<Value, Item, Next> = Value extends Item
  ? Next
  : Value extends object
    ? { [Key in keyof Value]: Swapped<Value[Key], Item, Next> }
    : Value;

type Expanded<Item, Relations, Paths> = {
  [Name in keyof Item]: Name extends keyof Relations & Head<Paths>
    ? Relations[Name] extends { item: infer Other; inner: infer Inner }
      ? NonNullable<Item[Name]> extends readonly unknown[]
        ? Expanded<Other, Inner, Below<Paths, Name>>[]
        : Expanded<Other, Inner, Below<Paths, Name>> | null
      : never
    : Item[Name];
};

type Head<Path> = Path extends `${infer Name}.${string}` ? Name : Path;

type Below<Path, Name> = Path extends `${Name & string}.${infer Rest}` ? Rest : never;
