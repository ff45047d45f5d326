// The rules across an order's fields. The app gives them what Restline passes, and the model what is to be stored.

export const RULES = {
  datesRule: { field: "endsAt", isBroken: ({ startsAt, endsAt }) => endsAt < startsAt },
  payerRule: { field: "payer", isBroken: ({ customerId, payerId }) => payerId === customerId },
  // These read values that a permission or a version may hide from the caller.
  ratingRule: { field: "rating", isBroken: ({ price, rating }) => 100 * rating > price },
  noteRule: { field: "note", isBroken: ({ visibility, note }) => visibility === "private" && !note },
  totalRule: { field: "lines", isBroken: ({ lines = [] }) => lines.reduce((sum, line) => sum + line.quantity, 0) > 17 },
};

export function rulesOf(setup) {
  return Object.keys(RULES)
    .filter((name) => setup[name])
    .map((name) => RULES[name]);
}
