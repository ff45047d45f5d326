import type { Context } from "../core/contracts/context.ts";
import { misuse } from "../core/contracts/errors.ts";
import type { MaybePromise } from "../core/contracts/maybe-promise.ts";
import { checkOptionNames } from "../core/door.ts";
import type { Layout } from "../schema/layout.ts";
import type { DeclaredRelation } from "../schema/relations.ts";
import type { JsonSchema } from "../values/json-schema.ts";
import type { Reading } from "./read.ts";

/** One member of a representation. Make it with `string()`, `integer()` and their like. */
export interface Field<Types extends FieldTypes = FieldTypes, Options = unknown> {
  /** Internal: it may change in any release. */
  readonly kind: Kind;
  readonly options: FieldOptions<never>;
  /** It exists for the type checker alone. */
  readonly types?: Types & { options: Options };
}

export interface FieldTypes {
  /** What a client sends, and what validation makes of it. */
  input: unknown;
  value: unknown;
  /** What a handler returns, and what the client gets. */
  stored: unknown;
  output: unknown;
  /** What a computed field asks of the object around it. */
  owner?: unknown;
}

/** What every field takes. */
export interface FieldOptions<Value> {
  /** It may be left out of a request, and is left out of a response when it has no value. */
  optional?: boolean;
  nullable?: boolean;
  /** Stands in when a request leaves the field out. */
  default?: Value | null | ((ctx: Context) => Value | null) | undefined;
  /** Only in responses. A request that holds it is not refused, so that a client can send back what it got. */
  readOnly?: boolean;
  /** Only in requests. */
  writeOnly?: boolean;
  /** Its key in your own objects, or a path such as `address.city`. Default: the field's name. */
  source?: string;
  title?: string;
  description?: string;
  /** Runs once the value is otherwise valid, and gives a message to refuse it. */
  validate?(value: Value, ctx: Context): MaybePromise<Verdict>;
  /** Replaces messages, by the `code` of the error. */
  messages?: Record<string, string>;
}

/** A message, messages by field name, or nothing for a value that passes. */
export type Verdict<Name extends PropertyKey = string> = string | { [Key in Name]?: string } | undefined;

/** A misspelt `writeOnly` must not show a secret in silence. */
export type Only<Options, Known> = Options & Known & { [Key in Exclude<keyof Options, keyof Known>]: "Unknown option" };

export type Side = "input" | "patch" | "output";

/** What tells one type of field from another. */
export interface Kind {
  describe(side: Side): JsonSchema;
  /** Checks a value that is neither missing nor null, and gives what it stands for. */
  read(sent: unknown, reading: Reading, field: Field): unknown;
  /** Gives the representation of a value that is neither missing nor null, or throws a `Mismatch`. */
  show(stored: unknown, ctx: Context): unknown;
  /** Values of this type are their own representation, so `show` is spared. */
  plain?: "string" | "integer" | "number" | "boolean";
  /** An empty text is a value. For other kinds it is how a form says "none". */
  takesEmpty?: boolean;
  /** Takes the value from the whole object, in place of `source`. */
  compute?(owner: never, ctx: Context): unknown;
  /** That of each value in a list. */
  item?: Field;
  /** Those of an object, which a patch merges into. */
  members?: readonly Member[];
  /** Set where the stored value is of another kind than the one that is sent. Filters go by it. */
  conversion?: { toStored(value: unknown, ctx: Context): unknown };
  /** A resource carries it out. */
  relation?: DeclaredRelation;
  /** One lies inside it, where no resource looks. */
  holdsRelation?: boolean;
  /** That of an object, or of the objects in a list. */
  layout?: Layout;
  /** The serializers with adapters that it is or holds. Their shape is no part of the API: read them by `renamesOf`. */
  renames?: readonly object[];
  /** An object's check across its fields. */
  validate?(value: never, ctx: Context): MaybePromise<Verdict>;
}

export interface Member {
  name: string;
  path: readonly string[];
  field: Field;
}

const COMMON_NAMES = [
  "optional",
  "nullable",
  "default",
  "readOnly",
  "writeOnly",
  "source",
  "title",
  "description",
  "validate",
  "messages",
] satisfies (keyof FieldOptions<never>)[];

/** The options that only some kinds of field take. */
const KIND_NAMES = [
  "min",
  "max",
  "minLength",
  "maxLength",
  "pattern",
  "trim",
  "minItems",
  "maxItems",
  "maxBytes",
  "mediaTypes",
  "places",
  "digits",
];

/** The result is `never` because field types exist for callers alone: each function declares its own. */
export function createField(kind: Kind, options: FieldOptions<never> | object = {}): never {
  checkOptionNames(options, [...COMMON_NAMES, ...KIND_NAMES]);
  const { readOnly, writeOnly, source } = options as FieldOptions<never>;
  if (readOnly && writeOnly) misuse("A field cannot be both readOnly and writeOnly. Keep one.");
  if (source?.split(".").some((key) => !key || key === "__proto__")) {
    misuse(`The source "${source}" is no path. Write it as "city" or "address.city".`);
  }
  return { kind, options } as never;
}

export function writable(members: readonly Member[] = []): Member[] {
  return members.filter(({ field }) => !field.options.readOnly);
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof Blob);
}
