// Faults that the first release has, and by which a search is known to have teeth. The generator does not read this.

/** `about` is what the breach says. Each of `needs` is in the reduced case, as JSON. */
const fault = (law, about, ...needs) => ({ law, about, needs });

export const FIRST_RELEASE = "0a93049";

export const KNOWN_FAULTS = {
  "A write destroys what the caller was never shown": {
    "a field that an old version drops is reset": fault("kept", /visibility/, "dropsVisibility"),
    "so is one of an owned row": fault("kept", /lines.discount/, "dropsDiscount"),
    "a row that an old version filters out is deleted": fault("kept", /^orders.lines$/, "filtersFees"),
    "a hidden link goes when the body has another name for the field": fault("kept", /tags/, "splitTags", '"change"'),
    "a member of a keyless list gets another's hidden values": fault("kept", /crew.(verified|pin)/),
  },
  "A guard is passed by": {
    "a relation is resolved before middleware sets the tenant": fault(
      "refused",
      /hidden customers/,
      '"edits":["customer"]',
      '"customers":"state"',
    ),
    "a permission on the target's params": fault("shown", /customer|payer|maker/, '"customers":"params"'),
    "the target's handler": fault("shown", /customer|payer|maker/, '"customers":"handler"'),
    "the handler of create, by bulk": fault("refused", /handler of create/, "createMany"),
    "the throttle of create, by PUT": fault("refused", /throttle of create/, '"play":"createByPut"'),
    "update() links a hidden row": fault("refused", /hidden tags/, "setTag"),
    "update() does not take names": fault("stored", /tags/, "setTag", "tagsByName"),
    "a creating PUT links the hidden row in its path": fault(
      "refused",
      /hidden customer in the path/,
      '"customers":"scope"',
    ),
    "a PATCH does a soft delete": fault("kept", /deletedAt/, "time of deletion"),
    "a shared cache keeps a guarded expansion": fault("refused", /shared cache/),
  },
  "A rule sees the wrong value": {
    "a stored Date beside a text": fault("refused", /rule on endsAt/, "drizzle"),
    "a name on POST and a key on PATCH": fault("oneForm", /customerId/, "customerByName"),
    'one row as 1 and as "1"': fault("refused", /rule on payer/, "one customer twice"),
    "a PUT empties an optional list that has minItems": fault("kept", /^orders.lines$/, "minLines"),
    "a name that two rows have": fault("refused", /two rows/, '"change"'),
  },
  "Dropped with a 2xx": {
    "another parent": fault("refused", /another shopId/),
    "another scope": fault("refused", /another tenant/),
    "another address in a PUT": fault("stored", /code/, '"createByPut":"code"'),
    "a field by another version's name": fault("refused", /^a name of another version/),
    "a filter by another version's name": fault("refused", /filter by a name of another version/, '"list"'),
    "expand on an extra action": fault("shown", /customer|lines/, "peek", "expands"),
    "a filter on an extra action": fault("shown", /ids/, "query"),
    "a Location that is a 404": fault("shown", /Location/),
  },
  "Wrong answers": {
    "a line is expanded with another line's row": fault("shown", /lines.maker/, "filtersFees", "expands"),
    "an expanded item with a renamed name is not taken back": fault("served", /422/, "renamesName"),
    "an extra action cannot answer with the serializer": fault("noFailure", /related field/, "listAll"),
  },
};
