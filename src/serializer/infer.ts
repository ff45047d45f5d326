import type { Field } from "./field.ts";

export type Fields = Record<string, Field>;

/** What a client sends. */
export type InputOfFields<Members> = Flat<
  { [Name in keyof Members as Sent<Members[Name], Name, false>]: TypeOf<Members[Name], "input"> } & {
    [Name in keyof Members as Sent<Members[Name], Name, true>]?: TypeOf<Members[Name], "input">;
  }
>;

/** What validation gives: the same, with defaults filled in and each value at its `source`. */
export type ValueOfFields<Members> = Joined<{
  [Name in keyof Members]: Is<Members[Name], { readOnly: true }> extends true
    ? never
    : At<
        SourceOf<Members[Name], Name>,
        TypeOf<Members[Name], "value">,
        Is<Members[Name], Guarded> extends true ? true : MayLack<Members[Name]>
      >;
}>;

/** What a handler has to return. */
export type StoredOfFields<Members> = Joined<{
  [Name in keyof Members]: Is<Members[Name], { writeOnly: true }> extends true
    ? never
    : TypesOf<Members[Name]> extends { owner: infer Owner }
      ? unknown extends Owner
        ? never
        : Owner
      : Is<Members[Name], { optional: true } | { nullable: true } | { default: unknown }> extends true
        ? At<SourceOf<Members[Name], Name>, TypeOf<Members[Name], "stored"> | null, true>
        : At<SourceOf<Members[Name], Name>, TypeOf<Members[Name], "stored">, false>;
}>;

/** What a client gets. */
export type OutputOfFields<Members> = Flat<
  { [Name in keyof Members as Shown<Members[Name], Name, false>]: TypeOf<Members[Name], "output"> } & {
    [Name in keyof Members as Shown<Members[Name], Name, true>]?: TypeOf<Members[Name], "output">;
  }
>;

/** A merge patch: any member may be missing, and null removes an optional one. */
export type Patch<Value> = Value extends readonly unknown[] | Blob
  ? Value
  : Value extends object
    ? { [Key in keyof Value]?: Patch<Value[Key]> | (undefined extends Value[Key] ? null : never) }
    : Value;

/** Inferring it again drops the alias, which an app that emits declarations could not import. */
export type TypeOf<Member, Side extends "input" | "value" | "stored" | "output"> =
  | TypesOf<Member>[Side]
  | (Is<Member, { nullable: true }> extends true ? null : never) extends infer Same
  ? Same
  : never;

type TypesOf<Member> = Member extends Field ? NonNullable<Member["types"]> : never;

type Is<Member, Flags> = TypesOf<Member>["options"] extends Flags ? true : false;

type MayLack<Member> = Is<Member, { default: unknown }> extends true ? false : Is<Member, { optional: true }>;

type Guarded = { permissions: unknown } | { writePermissions: unknown };

type MayBeMissing<Member> =
  Is<Member, { permissions: unknown }> extends true
    ? true
    : Is<Member, { nullable: true }> extends true
      ? false
      : MayLack<Member>;

type Sent<Member, Name, Optional> =
  Is<Member, { readOnly: true }> extends true
    ? never
    : Is<Member, { optional: true } | { default: unknown } | Guarded> extends Optional
      ? Name
      : never;

type Shown<Member, Name, Optional> =
  Is<Member, { writeOnly: true }> extends true ? never : MayBeMissing<Member> extends Optional ? Name : never;

type SourceOf<Member, Name> = TypesOf<Member>["options"] extends { source: infer Path extends string } ? Path : Name;

type At<Path, Value, Optional> = Path extends `${infer Head}.${infer Tail}`
  ? At<Head, At<Tail, Value, Optional> | (Optional extends true ? Extract<Value, null> : never), Optional>
  : Optional extends true
    ? { [Key in Path & string]?: Value }
    : { [Key in Path & string]: Value };

/** The intersection of the members of `Parts`. */
type Joined<Parts, Each = Parts[keyof Parts]> = (Each extends unknown ? (part: Each) => void : never) extends (
  all: infer All,
) => void
  ? Flat<All>
  : never;

type Flat<Value> = { -readonly [Key in keyof Value]: Value[Key] } & {};

/** The relations among the fields, for `?expand=` and for filters. */
export type ExpansionsOf<Members> = {
  [Name in keyof Members as TypesOf<Members[Name]> extends { expands: object } ? Name : never]: TypesOf<
    Members[Name]
  > extends { expands: infer Each }
    ? Each
    : never;
};
