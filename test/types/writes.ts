// Checked by `npm run typecheck`, never run.
import { createApi, type Database } from "restline";
import { memoryRepository, resource, sqlRepository, writeTogether } from "restline/resource";
import { integer, owned, serializer, string } from "restline/serializer";
import { expectTypeOf } from "vitest";

type Account = { id: number; name: string; cents: number | null };
type Line = { id: number; accountId: number; cents: number };
const accounts = sqlRepository<Account, { DB: Database }>({
  database: (env) => env.DB,
  table: "accounts",
  columns: { id: "integer", name: "text", cents: "integer" },
});
const lines = memoryRepository<Line>();
const ctx = { env: undefined };

expectTypeOf(writeTogether(ctx, (write) => write.insert(accounts, {}))).resolves.toEqualTypeOf<Account>();
expectTypeOf(
  writeTogether(ctx, async (write) => write.add(accounts, { cents: { gte: 1 } }, { cents: -1 }).orThrow(new Error())),
).resolves.toEqualTypeOf<Account[]>();

const nothing = writeTogether(ctx, (write) => {
  const { key } = write.insert(accounts, { name: "Ann" });
  write.update(lines, { accountId: { ne: key }, id: { in: [1] } }, { accountId: key });
  // @ts-expect-error: no such field
  write.insert(accounts, { title: "Ann" });
  // @ts-expect-error: the field holds a number
  write.update(accounts, { id: "1" }, {});
  // @ts-expect-error: no such comparison
  write.delete(accounts, { id: { above: 1 } });
  // @ts-expect-error: text cannot be added to
  write.add(accounts, { id: 1 }, { name: 1 });
  // @ts-expect-error: a plain route has no item
  write.key;
  // @ts-expect-error: an object is no key
  write.insert(lines, { accountId: {} });
});
expectTypeOf(nothing).resolves.toEqualTypeOf<undefined>();

const Line = serializer({ id: integer({ readOnly: true }) });
resource(createApi<{ DB: Database }>(), "/accounts", {
  name: "accounts",
  repository: accounts,
  serializer: serializer({ name: string(), lines: owned(Line, { repository: lines, from: "accountId" }) }),
  beforeDelete: (_account, _ctx, also) => also.delete(lines, { accountId: also.key }),
  extra: (on) => ({
    close: on.item("POST", "/close", {}, (_, account, update) => {
      expectTypeOf(account.lines).toEqualTypeOf<Line[]>();
      return update({}, (_also, row) => expectTypeOf(row.name).toBeString());
    }),
  }),
});
