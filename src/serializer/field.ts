import type { Context } from "../core/contracts/context.ts";
import { misuse, warn } from "../core/contracts/errors.ts";
import type { MaybePromise } from "../core/contracts/maybe-promise.ts";
import type { Permission } from "../core/contracts/policies.ts";
import { checkOptionNames } from "../core/door.ts";
import type { FieldGuards } from "../schema/field-permissions.ts";
import type { GuardedField } from "../schema/guarded.ts";
import type { Layout } from "../schema/layout.ts";
import type { DeclaredCount, DeclaredRelation } from "../schema/relations.ts";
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

/**
 * Gives `ctx.user` and `ctx.env` their types in the functions of all fields.
 *
 * @example
 * declare module "restline/serializer" {
 *   interface AppTypes { user: { id: number; admin: boolean }; env: Env }
 * }
 */
// biome-ignore lint/suspicious/noEmptyInterface: an app adds its members
export interface AppTypes {}

type AppType<Name extends string, Otherwise> = AppTypes extends Record<Name, infer Type> ? Type : Otherwise;

/** What a field's functions get. One of them may also declare its own `Context<Env, User>`. */
export type FieldContext = Context<AppType<"env", unknown>, AppType<"user", unknown>>;

/** A method's parameters may be declared narrower, where a function's may not. */
export type WithContext<Given extends unknown[], Result> = {
  call(...given: [...Given, ctx: FieldContext]): Result;
}["call"];

type FieldPermission = Permission<AppType<"user", never>, never, AppType<"env", never>>;

/** What every field takes. */
export interface FieldOptions<Value> {
  /** It may be left out of a request, and is left out of a response when it has no value. */
  optional?: boolean;
  nullable?: boolean;
  /** Stands in when a request leaves the field out. */
  default?: Value | null | WithContext<[], Value | null> | undefined;
  /** Only in responses. A request that holds it is not refused, so that a client can send back what it got. */
  readOnly?: boolean;
  /** Only in requests. */
  writeOnly?: boolean;
  /** Who may see and write it. An object check is given the object that holds the field. */
  permissions?: readonly FieldPermission[];
  /** Who may write it, among those who may see it. */
  writePermissions?: readonly FieldPermission[];
  /** Its key in your own objects, or a path such as `address.city`. Default: the field's name. */
  source?: string;
  title?: string;
  description?: string;
  /** Runs once the value is otherwise valid, and gives a message to refuse it. */
  validate?(value: Value, ctx: FieldContext): MaybePromise<Verdict>;
  /** Replaces messages, by the `code` of the error. */
  messages?: Record<string, string>;
}

/** A message, messages by field name, or nothing for a value that passes. */
export type Verdict<Name extends PropertyKey = string> = string | { [Key in Name]?: string } | undefined;

/** A misspelt `writeOnly` must not show a secret in silence. */
export type Only<Options, Known> = Options & Known & { [Key in Exclude<keyof Options, keyof Known>]: "Unknown option" };

export type Side = "input" | "patch" | "output";

/** A check that is never sent, or an adapter's own response, whose objects the newest version has judged. */
export type ShowMode = "unguarded" | "olderVersion";

/** What tells one type of field from another. */
export interface Kind {
  describe(side: Side): JsonSchema;
  /** Checks a value that is neither missing nor null, and gives what it stands for. */
  read(sent: unknown, reading: Reading, field: Field): unknown;
  /** Gives the representation of a value that is neither missing nor null, or throws a `Mismatch`. With `guarded` fields it may be a promise. */
  show(stored: unknown, ctx: Context, mode?: ShowMode): unknown;
  /** Gives the validated value for one that is shown, where the two differ. */
  fromShown?(shown: never): unknown;
  /** The field of a list's items. */
  item?: Field;
  /** The fields inside it that have permissions. */
  guarded?: readonly GuardedField[];
  /** Values of this type are their own representation, so `show` is spared. */
  plain?: "string" | "integer" | "number" | "boolean";
  /** An empty text is a value. For other kinds it is how a form says "none". */
  takesEmpty?: boolean;
  /** Takes the value from the whole object, in place of `source`. */
  compute?(owner: never, ctx: Context): unknown;
  /** Those of an object, which a patch merges into. */
  members?: readonly Member[];
  /** Set where the stored value is of another kind than the one that is sent. Filters go by it. */
  conversion?: { toStored(value: unknown, ctx: Context): unknown };
  /** A resource carries it out. */
  relation?: DeclaredRelation;
  count?: DeclaredCount;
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
  guards?: FieldGuards;
}

const COMMON_NAMES = [
  "optional",
  "nullable",
  "default",
  "readOnly",
  "writeOnly",
  "permissions",
  "writePermissions",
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

/** Makes a field from the options that an app gave. `own` are those that this kind takes, besides the common ones. */
export function declareField(owner: string, own: readonly string[], kind: Kind, options: object = {}): never {
  checkOptionNames(options, [...COMMON_NAMES, ...new Set([...own, ...KIND_NAMES])]);
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || !KIND_NAMES.includes(name) || own.includes(name)) continue;
    warn(
      `${owner}() has no option "${name}", so it checks nothing. ${own.length ? `Use: ${own.join(" ")}.` : "Take it out."}`,
    );
  }
  return createField(kind, options);
}

/** The result is `never` because field types exist for callers alone: each function declares its own. */
export function createField(kind: Kind, options: FieldOptions<never> | object = {}): never {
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
