import { spawnSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { quietEnv, root } from "../support/programs.ts";

const app = `
import { anyOf, isOwner, userIs } from "restline/permissions";
import { boolean, computed, serializer, string } from "restline/serializer";

declare module "restline/serializer" {
  interface AppTypes { user: { id: number; admin: boolean }; env: { zone: string } }
}

serializer(
  {
    mine: computed(boolean(), (row: { ownerId: number }, ctx) => row.ownerId === ctx.user?.id),
    note: string({ validate: (_note, ctx) => (ctx.user?.admin ? undefined : "No.") }),
    zone: string({ default: (ctx) => ctx.env.zone, permissions: [userIs((user) => user.admin)] }),
    open: boolean({ writePermissions: [anyOf(userIs((user) => user.admin), isOwner("ownerId"))] }),
    own: boolean({ writePermissions: [{ allows: ({ user }) => !!user?.admin }] }),
    // @ts-expect-error
    typo: boolean({ permissions: [userIs((user) => user.isAdmin)] }),
    // @ts-expect-error
    wrong: computed(string(), (_row: object, ctx) => ctx.user?.name),
  },
  { validate: (_value, ctx) => (ctx.user?.admin ? undefined : "No.") },
);
`;

// The declaration holds for a whole program, so it is checked in one of its own.
test("AppTypes gives every field's functions the app's user and env", () => {
  const folder = join(root, ".data/app-types");
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, "app.ts"), app);
  writeFileSync(join(folder, "tsconfig.json"), JSON.stringify({ extends: "../../tsconfig.json", include: ["."] }));
  const { stdout, status } = spawnSync("tsc", ["-p", folder], { env: quietEnv, encoding: "utf8" });
  expect([stdout, status]).toEqual(["", 0]);
});
