import { misuse } from "../../core/contracts/errors.ts";
import { keyUnder } from "../../schema/columns.ts";
import type { DeclaredRelation } from "../../schema/relations.ts";
import { targetIn } from "../../schema/relations.ts";
import type { JsonSchema } from "../../values/json-schema.ts";
import { isData } from "../../values/plain-data.ts";
import { parseUuid } from "../../values/uuid.ts";
import { list, nested } from "../containers.ts";
import type { Field, FieldOptions, Kind, Only } from "../field.ts";
import { createField, declareField } from "../field.ts";
import type { ExpansionsOf, Fields, InputOfFields, OutputOfFields, StoredOfFields, ValueOfFields } from "../infer.ts";
import type { Reading } from "../read.ts";
import { fail } from "../read.ts";
import type { Serializer } from "../serializer.ts";
import { serializer } from "../serializer.ts";

interface TargetOptions {
  /** The unique field by which clients name an item of the other resource. Default: its key. */
  by?: string;
  /** The field that a form shows for each item. Default: its first text. */
  label?: string;
  /** The type of that key, where the resource is given by a function, since it does not exist yet. Default: `integer`. */
  keyType?: "integer" | "string";
  /** Shows the item as `?expand=` would, in every response. Bodies still name it by its key. */
  expanded?: boolean;
}

type Common = Pick<
  FieldOptions<never>,
  "optional" | "readOnly" | "title" | "description" | "messages" | "permissions" | "writePermissions"
>;

interface RelatedOptions extends TargetOptions, Common, Pick<FieldOptions<never>, "nullable" | "source"> {}

interface RelatedManyOptions<Link> extends TargetOptions, Common {
  /** The links. Without them, `from` is a field of the other resource's own rows, and this field is read-only. */
  through?: HasRows<Link>;
  /** The field that holds this item's key, and the one that holds the other's. */
  from: NoInfer<keyof Link & string>;
  to?: NoInfer<keyof Link & string>;
  /** Fields of the other resource by which the list is ordered, as in `["-rank", "name"]`. Default: its key. */
  ordering?: readonly string[];
  minItems?: number;
  maxItems?: number;
}

interface OwnedOptions<Row> extends Common {
  repository: HasRows<Row>;
  /** The field that holds the owner's key. */
  from: NoInfer<keyof Row & string>;
  /** A whole-number field that keeps the order of the list. Without it, rows go by their key. */
  position?: NoInfer<keyof Row & string>;
  minItems?: number;
  maxItems?: number;
}

export interface HasRows<Row> {
  readonly key: string;
  find(query: never, env: never): Promise<Row[]>;
}

type TypesOfResource<Resource> = Resource extends
  | { retrieve: { types?: infer Types } }
  | { list: { types?: infer Types } }
  ? Types
  : unknown;

type ItemOf<Resource> = TypesOfResource<Resource> extends { item: infer Item } ? Item : Record<string, unknown>;

type KeyOf<Resource, Options, Name = Options extends { by: infer By } ? By : "id"> =
  ItemOf<Resource> extends Record<Name & string, infer Key extends string | number> ? Key : string | number;

type ShownFor<Resource, Options> = Options extends { expanded: true } ? ItemOf<Resource> : KeyOf<Resource, Options>;

/** What `?expand=` makes of a field, and what can be expanded inside that. */
type Expansion<Resource, Shown> = {
  shown: Shown;
  item: ItemOf<Resource>;
  inner: TypesOfResource<Resource> extends { expands: infer Inner } ? Inner : unknown;
};

/**
 * One item of another resource, by its key. A caller can name, and is shown, only what that resource lets it retrieve.
 *
 * @example
 * serializer({ customer: related(customers, { source: "customerId" }) });
 */
export function related<Resource extends object, const Options extends RelatedOptions = object>(
  resource: Resource,
  options?: Only<Options, RelatedOptions>,
): Field<
  {
    input: KeyOf<Resource, Options> | null;
    value: KeyOf<Resource, Options>;
    stored: unknown;
    output: ShownFor<Resource, Options> | null;
    expands: Expansion<Resource, ItemOf<Resource> | null>;
  },
  NoInfer<Options>
> {
  const { by, label, keyType, expanded, ...common }: RelatedOptions = options ?? {};
  const relation: DeclaredRelation = { kind: "one", resource, by, label, expanded };
  return declareField("related", [], { ...keyKind(relation, keyType), relation }, common);
}

/**
 * Items of another resource, through a table of links. A write replaces the links that the caller can see.
 *
 * @example
 * serializer({ tags: relatedMany(tags, { through: invoiceTags, from: "invoiceId", to: "tagId" }) });
 */
export function relatedMany<
  Resource extends object,
  Link = Record<string, unknown>,
  const Options extends RelatedManyOptions<Link> = RelatedManyOptions<Link>,
>(
  resource: Resource,
  options: Options & RelatedManyOptions<Link>,
): Field<
  {
    input: KeyOf<Resource, Options>[];
    value: KeyOf<Resource, Options>[];
    stored: unknown;
    output: ShownFor<Resource, Options>[];
    expands: Expansion<Resource, ItemOf<Resource>[]>;
  },
  NoInfer<Options extends { through: object } ? { default: [] } & Options : { readOnly: true }>
> {
  const { by, label, keyType, expanded, ordering, through, from, to, ...common }: RelatedManyOptions<Link> = options;
  if (!from || !through !== !to) misuse('relatedMany() needs "from", and for links both "through" and "to".');
  const relation: DeclaredRelation = {
    kind: "many",
    resource,
    by,
    label,
    expanded,
    ordering,
    repository: through,
    from,
    to,
    isNeverEmpty: !!common.minItems,
  };
  const keys = list(createField(keyKind(relation, keyType)) as Field, common);
  const written = common.minItems ? common : { default: [], ...common };
  return createField({ ...keys.kind, relation }, through ? written : { ...common, readOnly: true });
}

/**
 * Rows of another table that belong to the item, and are written with it in one step. A write replaces the list: a row
 * with its key is kept and changed, one without is new, and the rest go.
 *
 * A PATCH without the field leaves the rows alone, and so does a PUT where the field is `optional` and has `minItems`.
 *
 * @example
 * serializer({ lines: owned(Line, { repository: lines, from: "invoiceId", maxItems: 200 }) });
 */
export function owned<Members extends Fields, Row, const Options extends OwnedOptions<Row>>(
  item: Serializer<Members>,
  options: Options & OwnedOptions<Row>,
): Field<
  {
    input: (InputOfFields<Members> & Partial<Omit<OutputOfFields<Members>, keyof InputOfFields<Members>>>)[];
    value: ValueOfFields<Members>[];
    stored: readonly StoredOfFields<Members>[];
    output: OutputOfFields<Members>[];
    expands: {
      item: OutputOfFields<Members>;
      inner: ExpansionsOf<Members>;
      row: Row;
      source: Options extends { source: infer Source } ? Source : undefined;
    };
  },
  NoInfer<Options>
> {
  const { repository, from, position, ...common }: OwnedOptions<Row> = options;
  if (!repository?.key || !from)
    misuse('owned() needs a "repository", and in "from" the field that holds its owner\'s key.');
  const ownKey = keyUnder(repository, from);
  const isKey = ([name, { options: own }]: [string, Field]) => (own.source ?? name) === ownKey;
  const [keyName, key] =
    Object.entries(item.fields).find(isKey) ?? misuse(`The serializer of owned rows must have their key, "${ownKey}".`);
  if (key.options.permissions || key.options.writePermissions) {
    misuse(`"${keyName}" is the key of owned rows, which every caller needs. Take its permissions out.`);
  }
  // A client sends the key of a row that it keeps, even where that is read-only.
  const sentKey = createField(key.kind, { source: key.options.source, optional: true, nullable: true });
  const sent = serializer({ ...item.fields, [keyName]: sentKey }, { validate: item.kind.validate as never });
  const places = sent.kind.layout?.([]).map((place) => ({ ...place, isKey: place.name === keyName })) ?? [];
  const [reading, showing] = [sent, item].map((each) => list(nested(each as Serializer), common).kind) as [Kind, Kind];
  return createField(
    {
      ...reading,
      read(value, state, field) {
        demandResource(state);
        return reading.read(value, state, field);
      },
      describe: (side) => (side === "output" ? showing : reading).describe(side),
      show: showing.show,
      layout: () => places,
      renames: showing.renames,
      holdsRelation: false,
      relation: {
        kind: "owned",
        repository,
        from,
        position,
        item,
        choosesKeys: !key.options.readOnly,
        isNeverEmpty: !!common.minItems,
      },
    },
    common,
  );
}

/** The key of one item. Whether there is such an item is asked later, for a whole body at once. */
function keyKind(relation: DeclaredRelation, keyType = "integer"): Kind {
  if (!relation.resource || (typeof relation.resource !== "function" && !targetIn(relation))) {
    misuse("A related field needs what resource() gave, or a function that gives it.");
  }
  // This way no chain of expanded items can run in a circle.
  if (relation.expanded && typeof relation.resource === "function") {
    misuse('"expanded" needs what resource() gave, and no function. Declare that resource first, or use "expand".');
  }
  for (const name of relation.ordering ?? []) checkOrdering(relation, name.replace(/^-/, ""));
  const address = () => targetIn(relation)?.addressBy(relation.by);
  return {
    describe() {
      const { type = keyType, format } = address()?.schema ?? {};
      return format ? { type, format } : { type };
    },
    read(sent, reading, field) {
      demandResource(reading);
      const { name = "", schema } = address() ?? {};
      // An item that was expanded can be sent back, as its resource shows it in the caller's version.
      const key = isData(sent) ? sent[targetIn(relation)?.nameIn(reading.ctx.version, name) ?? name] : sent;
      if (typeof key !== "string" && typeof key !== "number") return fail(reading, field, "type", "Must name an item.");
      return inOneSpelling(key, schema);
    },
    show: (key) => key,
  };
}

function checkOrdering(relation: DeclaredRelation, name: string): void {
  try {
    targetIn(relation)?.addressBy(name);
  } catch {
    misuse(`The "ordering" of relatedMany() names "${name}". Use a stored field that every caller is shown.`);
  }
}

/** Validators must not take `1` and `"1"` for two items. */
function inOneSpelling(key: string | number, { type, format }: JsonSchema = {}): string | number {
  if (format === "uuid") return parseUuid(`${key}`) ?? key;
  if (type === "string") return `${key}`;
  return (type === "integer" || type === "number") && `${Number(key)}` === key ? Number(key) : key;
}

function demandResource({ byResource }: Reading): void {
  if (!byResource) misuse("Only a resource's own body can have related fields, since nothing else checks them.");
}
