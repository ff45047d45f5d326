import type { Context } from "../core/contracts/context.ts";
import { misuse } from "../core/contracts/errors.ts";
import type { MaybePromise } from "../core/contracts/maybe-promise.ts";
import type { VersionAdapters } from "../core/contracts/policies.ts";
import type { StandardSchema } from "../core/contracts/schema.ts";
import { checkInput, warnOfUnknownOptions } from "../core/door.ts";
import { changesOf } from "../schema/changes.ts";
import type { Layout, Place } from "../schema/layout.ts";
import type { Renamed } from "../schema/renames.ts";
import { declaredIn, renamesOf } from "../schema/renames.ts";
import type { Validation } from "../schema/schemas.ts";
import type { Merging } from "../schema/write.ts";
import { setAt } from "../values/plain-data.ts";
import { list } from "./containers.ts";
import { describeObject } from "./describe.ts";
import type { FieldContext } from "./field.ts";
import { createField, type Field, isRecord, type Kind, type Member, type Verdict, writable } from "./field.ts";
import { guardedAmong, guardsOf, readGuarded } from "./guards.ts";
import type {
  ExpansionsOf,
  Fields,
  InputOfFields,
  OutputOfFields,
  Patch,
  StoredOfFields,
  ValueOfFields,
} from "./infer.ts";
import { completed, judgeObjects } from "./merge.ts";
import type { Reading } from "./read.ts";
import { fail, isRequired, readField, runReading } from "./read.ts";

import { objectShower } from "./show.ts";
import { requestSchema, responseSchema, standardSchema } from "./standard.ts";

/** A Standard Schema for requests, which holds the other sides of the same declaration. */
export interface Serializer<Members extends Fields = Fields>
  extends StandardSchema<InputOfFields<Members>, ValueOfFields<Members>> {
  /** To build another serializer from: `serializer({ ...Zoo.fields, extra })`. */
  readonly fields: Members;
  /** Internal: it may change in any release. */
  readonly kind: Kind;
  /** It exists for the type checker alone. */
  readonly expands?: ExpansionsOf<Members>;
  /** Your object in, its representation out. A route's `response` option finds it by itself. */
  readonly representation: StandardSchema<StoredOfFields<Members>, OutputOfFields<Members>>;
  /** For a JSON Merge Patch. Validators across fields need the whole object, and so run in `merge`. */
  readonly partial: StandardSchema<Patch<InputOfFields<Members>>, Patch<ValueOfFields<Members>>>;
  /** For a list of these, as a body or as a response. */
  readonly many: StandardSchema<InputOfFields<Members>[], ValueOfFields<Members>[]> & {
    readonly representation: StandardSchema<readonly StoredOfFields<Members>[], OutputOfFields<Members>[]>;
  };
  /** The keys of `stored` that a patch changes, with their new values. Throws a 422 if the whole is not valid. */
  merge<Stored extends object>(
    stored: Stored,
    patch: Patch<ValueOfFields<Members>>,
    ctx: Context<unknown, unknown, unknown, unknown>,
  ): Promise<Partial<Stored>>;
  /** The same for a PUT: what `value` leaves out becomes null, and what no client can write is kept. */
  replace<Stored extends object>(stored: Stored, value: ValueOfFields<Members>): Partial<Stored>;
}

export interface SerializerOptions<Members extends Fields = Fields> {
  /** Its name in documents. */
  title?: string;
  description?: string;
  /** From `versionAdapters()`, with `renamed` alone. They apply wherever the serializer is used, nested or not. */
  adapters?: VersionAdapters;
  /** Runs once every field is valid. It gives a message, or messages by field name, to refuse the object. */
  validate?(value: ValueOfFields<Members>, ctx: FieldContext): MaybePromise<Verdict<keyof Members>>;
}

/**
 * Describes a representation both ways: what a request may hold, and what a response shows.
 *
 * @example
 * const Zoo = serializer({ id: integer({ readOnly: true }), name: string({ maxLength: 100 }) });
 * api.post("/zoos", { body: Zoo, response: Zoo }, (ctx) => saveZoo(ctx.body));
 */
export function serializer<Members extends Fields>(
  fields: Members,
  options: SerializerOptions<NoInfer<Members>> = {},
): Serializer<Members> {
  warnOfUnknownOptions("serializer", options, ["adapters", "description", "title", "validate"]);
  const members = Object.entries(fields).map(([name, field]): Member => {
    if (!field?.options || name === "__proto__") {
      misuse(`"${name}" is no field. Make it with string(), integer(), nested() or their like.`);
    }
    return { name, field, path: field.options.source?.split(".") ?? [name], guards: guardsOf(name, field) };
  });
  const places = members.map(placeOf);
  const layout: Layout = () => places;
  const kind = {
    ...objectKind(members, options as SerializerOptions),
    layout,
    renames: renamesIn(members, options.adapters),
  };
  const whole: Field = createField(kind);
  const many: Field = list(whole);
  // The types are inferred from the fields for callers; in here they are erased.
  return {
    ...requestSchema(whole, "input"),
    fields,
    kind,
    layout,
    representation: responseSchema(whole),
    partial: requestSchema(whole, "patch"),
    many: { ...requestSchema(many, "input"), kind: many.kind, representation: responseSchema(many) },
    merging: mergingOf(whole),
    async merge(stored: object, patch: unknown, ctx: Context) {
      return checked(whole, { ctx }, (reading) => {
        const value = completed(whole, stored, patch, reading);
        const changes = changesOf(layout, stored, { value, whole: false });
        judgeObjects(whole, { ...stored, ...changes }, value, reading, false);
        return changes;
      });
    },
    replace: (stored: object, value: unknown) => changesOf(layout, stored, { value, whole: true }),
  } as unknown as Serializer<Members>;
}

function mergingOf(whole: Field): Merging {
  return {
    hasRules: hasRules(whole),
    complete: (stored, patch, ctx) =>
      checked(whole, { ctx, judgedLater: true }, (reading) => completed(whole, stored, patch, reading)),
    checkRules: (merged, { reached, inLists }, ctx) =>
      checked(whole, { ctx }, (reading) => judgeObjects(whole, merged, reached, reading, inLists)),
  };
}

function hasRules({ kind, options }: Field): boolean {
  const inside = kind.item ? [kind.item] : kind.members?.map(({ field }) => field);
  return !!inside && (!!kind.validate || !!options.validate || inside.some(hasRules));
}

/** Gives what `work` does, or throws a 422 for all that it found wrong. */
function checked(whole: Field, validation: Validation, work: (reading: Reading) => unknown): MaybePromise<unknown> {
  const schema = standardSchema(whole, "patch", () => runReading(validation, false, work));
  return checkInput(validation.ctx as Context, "body", schema, undefined);
}

function renamesIn(members: readonly Member[], adapters: VersionAdapters | undefined): Renamed[] {
  const inner = members.flatMap(({ name, field }) =>
    renamesOf(field.kind).map((each) => ({ ...each, path: each.path ? `${name}.${each.path}` : name })),
  );
  if (!adapters) return inner;
  const own = declaredIn(adapters);
  if (!own || Object.values(own.byVersion).some(({ renamed: _, ...others }) => Object.keys(others).length)) {
    misuse('A serializer takes versionAdapters() with "renamed" alone. Give the others to its routes or its resource.');
  }
  return [{ ...own, path: "" }, ...inner];
}

function placeOf({ name, path, field, guards }: Member): Place {
  const { kind, options } = field;
  return {
    guards,
    name,
    path,
    readOnly: options.readOnly,
    writeOnly: options.writeOnly,
    nullable: options.nullable,
    required: isRequired(field),
    computed: !!kind.compute,
    isList: !!kind.item,
    isNeverEmpty: kind.relation?.isNeverEmpty,
    inner: kind.layout,
  };
}

function objectKind(members: readonly Member[], { title, description, validate }: SerializerOptions): Kind {
  const taken = writable(members);
  return {
    members,
    validate,
    guarded: guardedAmong(members),
    holdsRelation: members.some(({ field: { kind } }) => kind.relation || kind.count || kind.holdsRelation),
    describe: (side) => ({ title, description, ...describeObject(members, side) }),
    show: objectShower(members),
    read(sent, reading, self) {
      if (!isRecord(sent)) return fail(reading, self, "type", "Must be an object.");
      const object: Record<string, unknown> = {};
      for (const member of taken) {
        const { name, field, guards } = member;
        // The next version's schema takes a relation by its name, and knows where it is stored.
        const path = reading.olderVersion && field.kind.relation ? [name] : member.path;
        const given = Object.hasOwn(sent, name) ? sent[name] : undefined;
        reading.path.push(name);
        if (guards) readGuarded({ ...member, path }, given, object, reading);
        else {
          const value = readField(field, given, reading);
          if (value !== undefined) setAt(object, path, value);
        }
        reading.path.pop();
      }
      return object;
    },
  };
}
