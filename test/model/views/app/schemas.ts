// The serializers of an order that a set-up asks for.

/** Gives the schema options of the resource, and the fields that its extra actions take. */
export function orderSchemas(restline, setup, { repositories, customers, tags, notice }) {
  const { boolean, dateTime, integer, list, nested, owned, related, relatedMany, serializer, string } = restline;
  const admins = [restline.userIs((user) => user.admin)];
  const forAdmins = (feature) => setup[feature] && { permissions: admins };
  const optional = { optional: true, nullable: true };
  const customerBy = setup.customerByName && { by: "name" };
  const customer = (source, options) => related(customers, { source, ...customerBy, ...options });
  const tagList = () =>
    relatedMany(tags, {
      through: repositories.links,
      from: "orderId",
      to: "tagId",
      ...(setup.tagsByName && { by: "name" }),
    });

  const Line = serializer({
    id: integer({ readOnly: true }),
    label: string(),
    kind: string({ default: "goods" }),
    quantity: integer(),
    discount: integer({ default: 0 }),
    cost: integer({ default: 0, ...forAdmins("adminCost") }),
    maker: customer("makerId", optional),
  });
  const Member = serializer({
    role: string(),
    name: string(),
    verified: boolean({ readOnly: true, default: false }),
    pin: string({ writeOnly: true, optional: true }),
  });
  const fields = {
    id: integer({ readOnly: true }),
    code: string(),
    title: string(),
    visibility: string({ default: "public" }),
    note: string(optional),
    pin: string({ writeOnly: true, optional: true }),
    price: integer({ default: 0, ...forAdmins("adminPrice") }),
    memo: string({ ...optional, ...(setup.ownerMemo && { permissions: [restline.isOwner("owner")] }) }),
    rating: integer({ default: 0, ...(setup.adminRating && { writePermissions: admins }) }),
    startsAt: dateTime(),
    endsAt: dateTime(),
    customer: customer("customerId"),
    payer: customer("payerId", { ...optional, ...forAdmins("adminPayer") }),
    lines: owned(Line, {
      repository: repositories.lines,
      from: "orderId",
      optional: true,
      ...(setup.position && { position: "position" }),
      ...(setup.minLines && { minItems: 1 }),
    }),
    ...(setup.crew && { crew: list(nested(Member)) }),
    ...(setup.orders === "scope" && { tenant: string({ optional: true }) }),
    ...(/where/i.test(setup.orders) && { owner: string() }),
    ...(setup.parent && { shopId: integer({ optional: true }) }),
    ...(setup.softDelete === "writable" && { deletedAt: dateTime(optional) }),
  };

  function validate(order) {
    notice("validate", order);
    if (setup.datesRule && order.endsAt < order.startsAt) return { endsAt: "Must not be before the start." };
    if (setup.payerRule && order.payerId === order.customerId) return { payer: "Must not be the customer." };
  }
  const rules = setup.datesRule || setup.payerRule ? { validate } : {};
  const Order = serializer({ ...fields, tags: tagList() }, rules);
  if (!setup.splitTags) return { Order, options: { serializer: Order } };
  return { Order, options: { body: serializer({ ...fields, tagIds: tagList() }, rules), response: Order } };
}
