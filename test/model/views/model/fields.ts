// What the model knows of each field that holds one value or one related customer.

const isAdmin = (user) => user.admin;
const isOwner = (user, order) => order.owner === user.id;

/**
 * `seenBy` and `writtenBy` say who may, `droppedBy` is the feature by which old versions lack it, `empty` is what a PUT
 * without it stores, `column` holds a customer's key, and a `fixed` field is set by the path or the scope.
 */
export function orderFields(setup) {
  return {
    code: { required: true },
    title: { required: true },
    visibility: { empty: "public", droppedBy: "dropsVisibility" },
    note: {},
    pin: { writeOnly: true },
    price: { empty: 0, seenBy: setup.adminPrice && isAdmin },
    memo: { seenBy: setup.ownerMemo && isOwner, isByRow: setup.ownerMemo },
    rating: { empty: 0, writtenBy: setup.adminRating && isAdmin },
    startsAt: { required: true },
    endsAt: { required: true },
    customer: { required: true, column: "customerId", expanded: setup.expandedCustomer },
    payer: { column: "payerId", seenBy: setup.adminPayer && isAdmin, droppedBy: "dropsPayer" },
    ...(setup.orders === "scope" && { tenant: { fixed: true } }),
    ...(/where/i.test(setup.orders) && { owner: { required: true } }),
    ...(setup.parent && { shopId: { fixed: true } }),
    ...(setup.softDelete === "writable" && { deletedAt: { deletes: true } }),
  };
}

export function lineFields(setup) {
  return {
    label: { required: true },
    kind: { empty: "goods" },
    quantity: { required: true },
    discount: { empty: 0, droppedBy: "dropsDiscount" },
    cost: { empty: 0, seenBy: setup.adminCost && isAdmin },
    maker: { column: "makerId" },
  };
}
