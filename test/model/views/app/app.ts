// A shop's API, declared as a set-up says, through the public exports alone.
import { nameAdapters, orderAdapters } from "./adapters.ts";
import { extraActions, orderHooks } from "./hooks.ts";
import { orderSchemas } from "./schemas.ts";
import { USERS } from "./tables.ts";
import { ZodNamed, zodOrderSchemas } from "./zod-schemas.ts";

/** `log` collects what the app's own code was given: errors, saved rows, and the types that rules and hooks saw. */
export function createApp(restline, setup, repositories) {
  const { integer, related, resource, serializer, string } = restline;
  const log = { errors: [], saved: [], seen: [] };
  const api = restline.createApi({
    authenticators: [restline.apiKeyAuth({ verify: (key) => USERS[key] })],
    versioning: restline.versioning({ versions: ["v1", "v2", "v3"], from: [restline.fromPath()] }),
    ...(setup.csvImport && { parsers: [restline.jsonParser(), restline.csvParser()] }),
    onError: (error) => log.errors.push(error),
  });
  const group = api.group("", { middleware: [setTenant] });
  const declare = (path, name, options) => resource(group, path, { name, repository: repositories[name], ...options });
  const named = { id: integer({ readOnly: true }), name: string() };

  const shops = declare("/shops", "shops", { serializer: serializer(named) });
  const inShop = { parent: { resource: shops, field: "shopId" } };
  const guards = { ...rowGuards(restline), nested: inShop };
  const admins = { permissions: [restline.userIs((user) => user.admin)] };
  const alsoAdmins = { permissions: (inherited) => [...inherited, ...admins.permissions] };

  const customers = declare("/customers", "customers", {
    serializer: serializer({
      ...named,
      credit: integer({ default: 0, ...(setup.adminCredit && admins) }),
      ...(setup.counts && { orderCount: restline.relatedCount(() => orders, { from: "customerId" }) }),
    }),
    adapters: nameAdapters(restline, setup),
    ...guards[setup.customers],
  });
  const tags = declare(setup.tags === "nested" ? "/shops/:shop/tags" : "/tags", "tags", {
    serializer: setup.zodTags ? ZodNamed : serializer(named),
    adapters: nameAdapters(restline, setup),
    ...guards[setup.tags],
  });
  declare("/profiles", "profiles", {
    serializer: serializer({ customer: related(customers, { source: "customerId", optional: true }), motto: string() }),
    lookup: "customer",
    createByPut: true,
    expand: ["customer"],
    only: ["retrieve", "replace"],
    actions: {
      retrieve: { authenticators: [], middleware: [restline.httpCache({ maxAgeSeconds: 60, shared: true })] },
    },
  });

  const parts = { repositories, customers, tags, log, admins: admins.permissions, owners: [restline.isOwner("owner")] };
  const schemasIn = (version) => orderSchemas(restline, setup, parts, version);
  const { body, response } = schemasIn("v3");
  const counts = setup.counts ? ["tagCount"] : [];
  const orders = declare(setup.parent ? "/shops/:shop/orders" : "/orders", "orders", {
    ...(setup.splitTags ? { body, response } : { serializer: response }),
    ...guards[setup.orders],
    ...(setup.parent && inShop),
    ...(setup.softDelete && { softDelete: "deletedAt" }),
    ...(setup.createByPut && { createByPut: true, lookup: setup.createByPut }),
    ...(setup.revision && { revisionField: "revision" }),
    ...(setup.cursor && { pagination: restline.cursorPagination({ size: 2 }) }),
    adapters: orderAdapters(
      restline,
      setup,
      setup.zodVersions ? (version) => zodOrderSchemas(setup, version) : schemasIn,
    ),
    actions: {
      create: createGuards(restline, alsoAdmins)[setup.createGuard],
      ...(setup.softDelete === "writable" && { delete: alsoAdmins }),
    },
    expand: ["customer", "payer", "tags", "lines.maker"],
    filters: ["title", "price", "memo", "customer", "payer", "tags", "customer__credit", "lines__cost", ...counts],
    search: ["title", "memo"],
    ordering: ["title", "price", "customer__name", ...counts],
    bulkCreate: true,
    bulkDelete: true,
    ...(setup.links && { links: ["tags"] }),
    ...(setup.bulkUpdate && { bulkUpdate: true }),
    ...(setup.bulkExport && { bulkExport: { batchSize: 2 } }),
    ...orderHooks(restline, setup, { repositories, log }),
    extra: extraActions(restline, repositories, response),
  });
  return { api, log };
}

function setTenant(ctx, next) {
  ctx.state.tenant = ctx.user?.tenant;
  return next();
}

function rowGuards({ HttpError, isOwner, isSignedIn }) {
  const retrieve = (options) => ({ actions: { retrieve: options } });
  const ownRows = ({ user }) => ({ field: "owner", op: "eq", value: user.id });
  return {
    scope: { scope: ({ user }) => ({ tenant: user.tenant }) },
    state: { where: ({ state }) => (state.tenant ? { field: "tenant", op: "eq", value: state.tenant } : true) },
    where: { where: ownRows },
    checkedWhere: { where: ownRows, checkWrites: true },
    owner: { permissions: [isOwner("owner")] },
    object: { permissions: [isSignedIn(), { allowsObject: async ({ user }, row) => row.tenant === user.tenant }] },
    params: retrieve({ permissions: [isSignedIn(), { allows: ({ params }) => params.id !== "2" }] }),
    handler: retrieve({
      handler(ctx, standard) {
        if (ctx.params.id === "2") throw new HttpError(403);
        return standard();
      },
    }),
  };
}

function createGuards({ HttpError, throttle }, admins) {
  return {
    admin: admins,
    throttle: { throttles: [throttle({ name: "creates", rate: "1/day", by: "user" })] },
    handler: {
      handler(ctx, standard) {
        if (ctx.user.id === "bob") throw new HttpError(403);
        return standard();
      },
    },
  };
}
