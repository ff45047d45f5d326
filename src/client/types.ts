import type { RouteTypes } from "../core/contracts/route.ts";
import type { Expandable, ExpandedResult, Expanding } from "./expand-types.ts";

/** Calls the routes that `Routes` gathers. Each method takes a path as it was declared, and gives the result. */
export interface Client<Routes> {
  get: Verb<Table<Routes, "GET">>;
  post: Verb<Table<Routes, "POST">>;
  put: Verb<Table<Routes, "PUT">>;
  patch: Verb<Table<Routes, "PATCH">>;
  delete: Verb<Table<Routes, "DELETE">>;
  query: Verb<Table<Routes, "QUERY">>;
  /** Gives each page of a list, and asks for the next only when it is wanted. */
  pages: Pages<Table<Routes, "GET">>;
  /** Gives each item of a route's server-sent events or NDJSON. Leaving the loop ends the request. */
  stream<Method extends TypesIn<Routes>["method"], Path extends keyof Table<Routes, Method>>(
    method: Method,
    path: Path,
    ...input: Arguments<Table<Routes, Method>[Path]>
  ): AsyncGenerator<StreamedBy<Table<Routes, Method>[Path]>, void>;
  /** Gives a success as its unread `Response`: for headers, streams, other formats and other methods. */
  send<Method extends TypesIn<Routes>["method"], Path extends keyof Table<Routes, Method>>(
    method: Method,
    path: Path,
    ...input: Arguments<Table<Routes, Method>[Path]>
  ): Promise<Response>;
}

type Verb<ByPath> = <Path extends keyof ByPath, const Paths extends Expandable<ByPath[Path]> = never>(
  path: Path,
  ...input: Arguments<ByPath[Path], Paths>
) => Promise<ResultOf<ByPath[Path], Paths>>;

type Pages<ByPath> = <Path extends keyof ByPath, const Paths extends Expandable<ByPath[Path]> = never>(
  path: Path,
  ...input: Arguments<ByPath[Path], Paths>
) => AsyncGenerator<ResultOf<ByPath[Path], Paths>, void>;

/** One method's routes by path. It is built once, so a call costs one look-up however many routes there are. */
type Table<Routes, Method> = {
  [Types in TypesIn<Routes> as Types["method"] extends Method ? Types["path"] : never]: Types;
};

/** The types of each route in a nest of objects and arrays. The depth is bounded, since a type may hold itself. */
type TypesIn<Routes, Depth extends unknown[] = []> = Routes extends { method: string; types?: infer Types }
  ? Declared<Types>
  : Routes extends { "~standard": unknown } | Callable
    ? never
    : Depth["length"] extends 6
      ? never
      : Routes extends readonly (infer Each)[]
        ? TypesIn<Each, [...Depth, 0]>
        : Routes extends object
          ? TypesIn<Routes[keyof Routes], [...Depth, 0]>
          : never;

/** A mount has no one path, and would make every misspelt path pass. */
type Declared<Types> = Types extends RouteTypes ? (string extends Types["path"] ? never : Types) : never;

type Callable = (...input: never) => unknown;

type Arguments<Types, Paths = Expandable<Types>> =
  Nothing extends Input<Types>
    ? [input?: Input<Types> & Expanding<Types, Paths>]
    : [input: Input<Types> & Expanding<Types, Paths>];

type Nothing = Record<never, never>;

type Input<Types> = Types extends RouteTypes
  ? Omit<RequestInit, "method" | "body"> & Params<Types["params"]> & Query<Types["query"]> & Body<Types>
  : never;

type Params<Declared> = [keyof Declared] extends [never]
  ? { params?: undefined }
  : { params: { [Name in keyof Declared]: string | number | bigint } };

type Query<Declared> = [Declared] extends [undefined]
  ? { query?: Record<string, unknown> }
  : Nothing extends Declared
    ? { query?: Declared }
    : { query: Declared };

type Body<Types extends RouteTypes> = [Types["body"]] extends [undefined]
  ? { body?: Types["method"] extends "GET" | "HEAD" ? undefined : unknown }
  : { body: Types["body"] | FormData };

type ResultOf<Types, Paths> = Types extends RouteTypes
  ? AsJson<[Paths] extends [never] ? Types["result"] : ExpandedResult<Types, Paths>>
  : never;

/** A `response` schema describes one item of a stream. */
type StreamedBy<Types> = Types extends { result: infer Result }
  ? AsJson<Result extends AsyncIterable<infer Item> ? Item : Result>
  : never;

/** What is left of a value after `JSON.stringify` and `JSON.parse`. */
type AsJson<Value> = unknown extends Value
  ? unknown
  : Value extends string | number | boolean | null | undefined
    ? Value
    : Value extends bigint
      ? string
      : Value extends { toJSON(): infer Shown }
        ? AsJson<Shown>
        : Value extends readonly unknown[]
          ? AsJsonList<Value>
          : Value extends AsyncIterable<unknown>
            ? unknown
            : Value extends ReadonlyMap<unknown, unknown> | ReadonlySet<unknown>
              ? Nothing
              : Value extends object
                ? { -readonly [Key in keyof Value as IsData<Value[Key], Key>]: AsJson<Value[Key]> }
                : undefined;

/** `Item[]` is put off until it is read, where a mapped array is not, so a type that holds itself stays finite. */
type AsJsonList<List extends readonly unknown[]> = number extends List["length"]
  ? AsJson<OrNull<List[number]>>[]
  : { -readonly [At in keyof List]: AsJson<OrNull<List[At]>> };

type OrNull<Item> = Item extends undefined ? null : Item;

type IsData<Value, Key> = Key extends symbol
  ? never
  : unknown extends Value
    ? Key
    : [Value] extends [Callable]
      ? never
      : Key;
