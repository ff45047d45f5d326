// Checked by `npm run typecheck`, never run.
import { type } from "arktype";
import { type ContextOf, createApi, type Middleware, type Permission, reply } from "restline";
import { bearerAuth } from "restline/auth";
import { anyOf, isOwner, isReadOnly, isSignedIn, not, userIs } from "restline/permissions";
import * as v from "valibot";
import { expectTypeOf } from "vitest";
import * as z from "zod";

interface Env {
  SECRET: string;
}
interface User {
  id: number;
  admin: boolean;
}

const api = createApi<Env, User>({
  authenticators: [bearerAuth({ verify: (token, ctx) => (token === ctx.env.SECRET ? { id: 1, admin: true } : null) })],
});

api.group("/zoos/:zoo").get("/files/:id/*path", (ctx) => {
  expectTypeOf(ctx.params).toEqualTypeOf<{ zoo: string; id: string; path: string }>();
  expectTypeOf(ctx.env).toEqualTypeOf<Env>();
  expectTypeOf(ctx.user).toEqualTypeOf<User>();
});

api.get("/public", { permissions: [] }, (ctx) => expectTypeOf(ctx.user).toEqualTypeOf<User | null>());
api.get("/admin", { permissions: [userIs((user) => user.admin)] }, (ctx) => {
  expectTypeOf(ctx.user).toEqualTypeOf<User>();
});
api.group("/open", { permissions: [] }).get("/me", { permissions: [isSignedIn()] }, (ctx) => ctx.user.id);
api.get("/more", { permissions: (inherited) => [...inherited, userIs((user) => user.admin)] }, () => 1);
api.get("/mixed", { permissions: [anyOf(isReadOnly(), isOwner("by"), not(userIs((user) => user.admin)))] }, () => 1);
api.get("/inline", { permissions: [{ allows: (ctx) => ctx.user?.admin === true }] }, () => 1);

const isAuthor: Permission<User, { author: number }> = { allowsObject: ({ user }, post) => post.author === user?.id };
api.get("/posts", { permissions: [anyOf(isAuthor, isReadOnly())] }, () => 1);

const timing: Middleware = async (_, next) => {
  await next();
};
api.get("/timed", { middleware: [timing, (ctx, next) => (ctx.env.SECRET ? next() : new Response())] }, () => 1);

const create = api.post(
  "/books/:id",
  {
    params: type({ id: "string.integer.parse" }),
    query: v.object({ draft: v.optional(v.string()) }),
    body: z.object({ title: z.string(), pages: z.number().default(1) }),
    response: z.object({ title: z.string() }),
  },
  async (ctx) => {
    expectTypeOf(ctx.params).toEqualTypeOf<{ id: number }>();
    expectTypeOf(ctx.query).toEqualTypeOf<{ draft?: string | undefined }>();
    expectTypeOf(ctx.body).toEqualTypeOf<{ title: string; pages: number }>();
    return reply({ ...ctx.body, secret: 1 }, { status: 201 });
  },
);
expectTypeOf(create.path).toEqualTypeOf<"/books/:id">();
expectTypeOf<NonNullable<typeof create.types>["result"]>().toEqualTypeOf<{ title: string }>();

// @ts-expect-error The result lacks a field that the response schema declares.
api.get("/wrong", { response: z.object({ title: z.string() }) }, () => ({ name: "x" }));
// @ts-expect-error A misspelt option.
api.get("/typo", { name: "typo", permission: [] }, () => 1);
// @ts-expect-error No such parameter.
api.get("/books/:id", (ctx) => ctx.params.slug);

api.mount("/other", createApi().fetch);

{
  const api = createApi<{ NAME: string }, { id: number }>({ authenticators: [bearerAuth({ verify: () => null })] });
  const guard: Middleware = (_, next) => next();
  // @ts-expect-error: middleware is no options.
  api.get("/", guard, () => 1);
  // @ts-expect-error: middleware is no options.
  api.group("/a", guard);

  const options = { body: z.object({ title: z.string() }) };
  const apart = (ctx: ContextOf<typeof api, "/books/:id", typeof options>) =>
    ctx.env.NAME.repeat(ctx.user.id) + ctx.params.id.trim() + ctx.body.title.trim();
  api.put("/books/:id", options, apart);
  // @ts-expect-error: this route has no such body.
  api.put("/other/:id", apart);

  const open = api.group("/shelves/:shelf", { permissions: [] });
  // @ts-expect-error: the user may be null.
  open.get("/", (ctx: ContextOf<typeof open>) => ctx.params.shelf.repeat(ctx.user.id));
  open.get("/count", (ctx: ContextOf<typeof open>) => ctx.params.shelf.length);
}

api.get("/:year-:month/{v:base...:head::diff}/books:batchGet/:id::cancel/cat-:no/::all", (ctx) => {
  expectTypeOf(ctx.params).toEqualTypeOf<{ year: string; month: string; base: string; head: string; id: string }>();
});
