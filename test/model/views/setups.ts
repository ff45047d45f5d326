// What an app may declare. A set-up has a few of these features, each with one of its values.
import fc from "fast-check";

const ON = [true];
/** The last version that has the old behaviour. The newest is v3. */
const UNTIL = ["v1", "v2"];

export const FEATURES = {
  // Which rows a caller may see. "state" is a `where` that reads what a middleware has set.
  orders: ["scope", "state", "owner", "where", "checkedWhere"],
  customers: ["scope", "state", "object", "params", "handler"],
  tags: ["scope", "state", "object", "params", "nested"],
  parent: ON,
  softDelete: ["hidden", "writable"],
  createGuard: ["admin", "handler", "throttle"],

  renamesTitle: UNTIL,
  renamesQuantity: UNTIL,
  renamesName: UNTIL,
  renamesTags: UNTIL,
  dropsVisibility: UNTIL,
  dropsPayer: UNTIL,
  dropsTags: UNTIL,
  dropsDiscount: UNTIL,
  filtersFees: UNTIL,
  /** Each adapter has its version's own schema for answers, or for bodies too. */
  ownSchemas: ["response", "both"],
  /** Those schemas, and that of the tags, are in Zod. */
  zodVersions: ON,
  zodTags: ON,

  // Fields that only some callers may see or write.
  adminPrice: ON,
  ownerMemo: ON,
  adminRating: ON,
  adminCost: ON,
  adminCredit: ON,
  adminPayer: ON,

  customerByName: ON,
  tagsByName: ON,
  expandedCustomer: ON,
  /** The body has `tagIds`, and the response `tags`. */
  splitTags: ON,
  /** A list of objects in a JSON column. */
  crew: ["keyless", "keyed"],
  position: ON,

  datesRule: ON,
  payerRule: ON,
  ratingRule: ON,
  noteRule: ON,
  totalRule: ON,
  minLines: ON,
  hooks: ["spreading", "copying"],
  /** The field in an order's path. */
  createByPut: ["id", "code"],
  revision: ON,
  cursor: ON,
  drizzle: ON,

  furtherWrites: ON,
  links: ON,
  bulkUpdate: ON,
  bulkExport: ON,
  csvImport: ON,
  counts: ON,
};

/** The features that the first release lacks. */
export const LATER_FEATURES = [
  ...[
    "adminPrice",
    "ownerMemo",
    "adminRating",
    "adminCost",
    "adminCredit",
    "adminPayer",
    "crew=keyed",
    "ownSchemas",
    "zodVersions",
    "expandedCustomer",
  ],
  ...["orders=checkedWhere", "furtherWrites", "links", "bulkUpdate", "bulkExport", "csvImport", "counts"],
];

/** Set-ups with about a third of the features, less those in `without`. */
export function setups(without = []) {
  const offered = Object.entries(FEATURES).map(([name, values]) => {
    const left = values.filter((value) => !without.includes(name) && !without.includes(`${name}=${value}`));
    return [name, fc.constantFrom(...left.flatMap((value) => [undefined, undefined, value]), undefined)];
  });
  return fc.record(Object.fromEntries(offered)).map((chosen) => {
    // These would ask for two things of one declaration.
    if (chosen.splitTags) chosen.dropsTags = chosen.links = undefined;
    if (chosen.splitTags || chosen.dropsTags) chosen.renamesTags = undefined;
    if (chosen.zodVersions) chosen.ownSchemas ??= "both";
    if (chosen.tags === "nested") chosen.parent = undefined;
    return Object.fromEntries(Object.entries(chosen).filter(([, value]) => value));
  });
}

/** Whether a caller of `version` has the old behaviour of a feature. */
export function isOld(setup, feature, version) {
  return !!setup[feature] && version <= setup[feature];
}
