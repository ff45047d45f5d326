import type { ExtraActions } from "./options.ts";

/** What `extra` is given. An item comes with its owned rows, and the rows of a collection without. */
export type ActionsOf<
  Env,
  User,
  Row extends object,
  Relations,
  Path extends string,
  ItemPath extends string,
  Item,
  Changes,
> = Pick<ExtraActions<Env, User, WithOwnedRows<Row, Relations>, Path, ItemPath, Item, Changes>, "item"> &
  Omit<ExtraActions<Env, User, Row, Path, ItemPath, Item, Changes>, "item">;

type WithOwnedRows<Row extends object, Relations> = [keyof OwnedRows<Relations>] extends [never]
  ? Row
  : Row & OwnedRows<Relations>;

type OwnedRows<Relations> = {
  [Name in keyof Relations as Relations[Name] extends { row: unknown; source: infer Source }
    ? Source extends string
      ? Source
      : Name
    : never]: Relations[Name] extends { row: infer Row } ? Row[] : never;
};
