// The version adapters that a set-up asks for.

const omit = (object, name) => Object.fromEntries(Object.entries(object).filter(([key]) => key !== name));
const withLines = (change) => (order) => (order.lines ? { ...order, lines: change(order.lines) } : order);

const ORDER_CHANGES = {
  renamesTitle: { renamed: { heading: "title" } },
  renamesQuantity: { renamed: { "lines.amount": "lines.quantity" } },
  renamesTags: { renamed: { labels: "tags" } },
  dropsVisibility: { down: (order) => omit(order, "visibility") },
  dropsPayer: { down: (order) => omit(order, "payer") },
  dropsTags: { down: (order) => omit(order, "tags") },
  dropsDiscount: { down: withLines((lines) => lines.map((line) => omit(line, "discount"))) },
  filtersFees: { down: withLines((lines) => lines.filter(({ kind }) => kind !== "fee")) },
};

/** `schemasIn` gives an order's `body` and `response` in a version. */
export function orderAdapters(restline, setup, schemasIn) {
  return adaptersOf(restline, setup, ORDER_CHANGES, (version) => {
    if (!setup.ownSchemas) return {};
    return setup.ownSchemas === "both" ? schemasIn(version) : { response: schemasIn(version).response };
  });
}

/** For customers and tags. */
export function nameAdapters(restline, setup) {
  return adaptersOf(restline, setup, { renamesName: { renamed: { caption: "name" } } });
}

function adaptersOf({ versionAdapters }, setup, changes, schemasIn = (_version) => ({})) {
  const versions = {};
  for (const [feature, { renamed, down }] of Object.entries(changes)) {
    if (!setup[feature]) continue;
    versions[setup[feature]] ??= schemasIn(setup[feature]);
    const adapter = versions[setup[feature]];
    const earlier = adapter.down ?? ((item) => item);
    if (renamed) adapter.renamed = { ...adapter.renamed, ...renamed };
    if (down) adapter.down = (item) => down(earlier(item));
  }
  return Object.keys(versions).length ? versionAdapters(versions) : undefined;
}
