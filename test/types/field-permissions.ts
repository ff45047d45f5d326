import { type Context, createApi, type InputOf, type OutputOf } from "restline";
import { anyOf, isOwner, userIs } from "restline/permissions";
import { memoryRepository, resource } from "restline/resource";
import { boolean, computed, converted, integer, link, related, serializer, string } from "restline/serializer";

type User = { id: number; admin: boolean };
type Ctx = Context<{ zone: string }, User>;
type Same<A, B> = [A, keyof A] extends [B, keyof B] ? ([B, keyof B] extends [A, keyof A] ? true : false) : false;
const holds = <_ extends true>() => {};

const isAdmin = userIs<User>((user) => user.admin);

const Product = serializer({
  name: string(),
  cost: integer({ permissions: [anyOf(isAdmin, isOwner("sellerId"))] }),
  featured: boolean({ writePermissions: [isAdmin] }),
});

// A client may not get a hidden field, and may have to leave a locked one out.
holds<Same<OutputOf<typeof Product.representation>, { name: string; cost?: number; featured: boolean }>>();
holds<Same<InputOf<typeof Product>, { name: string; cost?: number; featured?: boolean }>>();

const products = resource(createApi<unknown, User>(), "/products", {
  name: "products",
  repository: memoryRepository<{ id: number; name: string; cost: number; featured: boolean }>(),
  serializer: Product,
  filters: ["cost"],
  ordering: ["cost"],
});

serializer(
  {
    product: related(products, { permissions: [isAdmin] }),
    url: link("products.retrieve", {}, { permissions: [isOwner("sellerId")] }),
    mine: computed(boolean(), (row: { sellerId: number }, ctx: Ctx) => row.sellerId === ctx.user?.id),
    note: string({ validate: (_note, ctx: Ctx) => (ctx.user?.admin ? undefined : "No.") }),
    zone: string({ default: (ctx: Ctx) => ctx.env.zone }),
    code: converted(string(), { read: (text, ctx: Ctx) => ctx.env.zone + text, show: (text) => text }),
    // @ts-expect-error A user has no such member.
    wrong: computed(string(), (_row: object, ctx: Ctx) => ctx.user?.name),
    // @ts-expect-error It takes a list.
    single: string({ permissions: isAdmin }),
  },
  { validate: (_value, ctx: Ctx) => (ctx.user?.admin ? undefined : "No.") },
);
