// From the newest version's names to those on the wire.

/** An order as the caller's version spells it. It may be a part of one. */
export function spelt(view, order) {
  const inner = (value) => {
    if (Array.isArray(value)) return value.map(inner);
    return value?.id && view.has("renamesName") ? renamed(value, "name", "caption") : value;
  };
  const within = (object, names, change) => ({
    ...object,
    ...Object.fromEntries(names.filter((name) => object[name]).map((name) => [name, change(object[name])])),
  });
  const line = (given) =>
    within(view.has("renamesQuantity") ? renamed(given, "quantity", "amount") : given, ["maker"], inner);
  const whole = within(within(order, ["customer", "payer", "tags"], inner), ["lines"], (lines) => lines.map(line));
  return renamed(renamed(whole, "title", titleName(view)), "tags", tagsName(view));
}

/** The same for a request. `newestTitle` stands for a title that is sent by the newest name, whatever the version. */
export function bodyOf(view, order) {
  const body = renamed(spelt(view, order), "newestTitle", "title");
  return view.setup.splitTags ? renamed(body, "tags", "tagIds") : body;
}

export function titleName(view) {
  return view.has("renamesTitle") ? "heading" : "title";
}

export function tagsName(view) {
  return view.has("renamesTags") ? "labels" : "tags";
}

function renamed(object, from, to) {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key === from ? to : key, value]));
}
