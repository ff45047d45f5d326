/** The commit that `npm run test:release` holds today's source to. */
export const RELEASE = "0a93049";

/** The release's tests that expect a wrong result, by full name, each with the reason why it is wrong. */
export const corrected: Record<string, string> = {
  ...Object.fromEntries(
    ["memory", "D1"].flatMap((store) =>
      ["scope", "permissions"].map((guard) => [
        `on ${store} a nested resource neither reaches nor moves another parent's rows, and keeps its parent's ${guard}`,
        "A write that names another parent is a 422. It was a 200 that dropped the value.",
      ]),
    ),
  ),
  "no PUT or PATCH changes an item's key, though a client may choose it":
    "A write that names another key is a 422. It was a 200 that dropped the value.",
  "listing() fails, and does not drop an old version's filters, where the route has adapters of its own":
    "The route's adapters apply to the list. It was a 500.",
  ...Object.fromEntries(
    ["null", '""'].map((blank) => [
      `no argument is dropped a list refuses {"title":${blank}}`,
      "Models send that for an optional argument that they leave out. It was a tool error.",
    ]),
  ),
  "the stateless revision is discovered, with the revisions on offer": "The revision 2025-03-26 is served too.",
  'the body [{"jsonrpc":"2.0","id":1,"method":"ping"}] is refused with -32600':
    "A request that names no revision is of 2025-03-26, which has batches.",
};
