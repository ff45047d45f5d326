// The serializers of an order that a set-up asks for.
import { rulesOf } from "./rules.ts";

/** Gives the schema options of the resource, and the serializer that shows an order. */
export function orderSchemas(restline, setup, { repositories, customers, tags, log }) {
  const { boolean, dateTime, integer, list, nested, owned, related, relatedMany, serializer, string } = restline;
  const admins = [restline.userIs((user) => user.admin)];
  const forAdmins = (feature) => setup[feature] && { permissions: admins };
  const optional = { optional: true, nullable: true };
  const customerBy = setup.customerByName && { by: "name" };
  const customer = (source, options) => related(customers, { source, ...customerBy, ...options });
  const links = { through: repositories.links, from: "orderId", to: "tagId" };
  const tagList = () => relatedMany(tags, { ...links, ...(setup.tagsByName && { by: "name" }) });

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
    customer: customer("customerId", setup.expandedCustomer && { expanded: true }),
    payer: customer("payerId", { ...optional, ...forAdmins("adminPayer") }),
    lines: owned(Line, {
      repository: repositories.lines,
      from: "orderId",
      optional: true,
      ...(setup.position && { position: "position" }),
      ...(setup.minLines && { minItems: 1 }),
    }),
    ...(setup.crew && { crew: list(nested(Member), setup.crew === "keyed" ? { key: "name" } : {}) }),
    ...(setup.counts && { tagCount: restline.relatedCount(tags, links) }),
    ...(setup.orders === "scope" && { tenant: string({ optional: true }) }),
    ...(/where/i.test(setup.orders) && { owner: string() }),
    ...(setup.parent && { shopId: integer({ optional: true }) }),
    ...(setup.softDelete === "writable" && { deletedAt: dateTime(optional) }),
  };

  function validate(order) {
    log.seen.push(["validate", structuredClone({ ...order })]);
    const broken = rulesOf(setup).find(({ isBroken }) => isBroken(order));
    return broken && { [broken.field]: "This breaks a rule." };
  }
  const rules = rulesOf(setup).length ? { validate } : {};
  const Order = serializer({ ...fields, tags: tagList() }, rules);
  if (!setup.splitTags) return { Order, options: { serializer: Order } };
  return { Order, options: { body: serializer({ ...fields, tagIds: tagList() }, rules), response: Order } };
}
