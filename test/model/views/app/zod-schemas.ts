// The schemas that an app may write in Zod: those of an older version, and of a resource with no related fields.
import { z } from "zod";
import { isOld } from "../setups.ts";

export const ZodNamed = z.object({ id: z.int().meta({ readOnly: true }), name: z.string() });

/** An order's `body` and `response` in an older version. What a caller may not be shown is optional. */
export function zodOrderSchemas(setup, version) {
  const has = (feature) => isOld(setup, feature, version);
  const related = z.any();
  const withDefault = (schema, value, isBody) => (isBody ? schema.default(value) : schema);
  const order = (isBody) => {
    const id = isBody ? z.int().optional() : z.int();
    const line = z.object({
      id,
      label: z.string(),
      kind: withDefault(z.string(), "goods", isBody),
      [has("renamesQuantity") ? "amount" : "quantity"]: z.int(),
      ...(!has("dropsDiscount") && { discount: withDefault(z.int(), 0, isBody) }),
      cost: z.int().optional(),
      maker: related.optional(),
    });
    const member = z.object({ role: z.string(), name: z.string(), verified: z.boolean().optional() });
    const tags = isBody && setup.splitTags ? "tagIds" : has("renamesTags") ? "labels" : "tags";
    return z.object({
      id,
      code: z.string(),
      [has("renamesTitle") ? "heading" : "title"]: z.string(),
      ...(!has("dropsVisibility") && { visibility: withDefault(z.string(), "public", isBody) }),
      note: z.string().nullish(),
      ...(isBody && { pin: z.string().optional() }),
      price: z.int().optional(),
      memo: z.string().nullish(),
      rating: z.int().optional(),
      startsAt: z.iso.datetime(),
      endsAt: z.iso.datetime(),
      customer: related,
      ...(!has("dropsPayer") && { payer: related.optional() }),
      lines: z.array(line).optional(),
      ...(!has("dropsTags") && { [tags]: z.array(related).optional() }),
      ...(setup.crew && { crew: z.array(member) }),
      ...(setup.counts && { tagCount: z.int().optional() }),
      ...(setup.orders === "scope" && { tenant: z.string().optional() }),
      ...(/where/i.test(setup.orders) && { owner: z.string() }),
      ...(setup.parent && { shopId: z.int().optional() }),
      ...(setup.softDelete === "writable" && { deletedAt: z.iso.datetime().nullish() }),
    });
  };
  return { body: order(true), response: order(false) };
}
