// The serializers of an order that a set-up asks for.
import { isOld } from "../setups.ts";
import { rulesOf } from "./rules.ts";

/** An order's `body` and `response` in a version. Only the newest has the rules. */
export function orderSchemas(restline, setup, { repositories, customers, tags, log, admins, owners }, version) {
  const has = (feature) => isOld(setup, feature, version);
  const { boolean, dateTime, integer, list, nested, owned, related, relatedMany, serializer, string } = restline;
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
    [has("renamesQuantity") ? "amount" : "quantity"]: integer(),
    ...(!has("dropsDiscount") && { discount: integer({ default: 0 }) }),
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
    [has("renamesTitle") ? "heading" : "title"]: string(),
    ...(!has("dropsVisibility") && { visibility: string({ default: "public" }) }),
    note: string(optional),
    pin: string({ writeOnly: true, optional: true }),
    price: integer({ default: 0, ...forAdmins("adminPrice") }),
    memo: string({ ...optional, ...(setup.ownerMemo && { permissions: owners }) }),
    rating: integer({ default: 0, ...(setup.adminRating && { writePermissions: admins }) }),
    startsAt: dateTime(),
    endsAt: dateTime(),
    customer: customer("customerId", setup.expandedCustomer && { expanded: true }),
    ...(!has("dropsPayer") && { payer: customer("payerId", { ...optional, ...forAdmins("adminPayer") }) }),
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
  const rules = version === "v3" && rulesOf(setup).length ? { validate } : {};
  const tagField = !has("dropsTags") && { [has("renamesTags") ? "labels" : "tags"]: tagList() };
  const response = serializer({ ...fields, ...tagField }, rules);
  return { response, body: setup.splitTags ? serializer({ ...fields, tagIds: tagList() }, rules) : response };
}
