import type { D1Database, DurableObjectNamespace } from "@cloudflare/workers-types";
import { HttpError } from "restline";
import { type Repository, sqlRepository } from "restline/resource";

export type Env = { DB: D1Database; LOGIN_THROTTLE: DurableObjectNamespace; JWT_SECRET: string };

export type UserRow = { id: number; username: string; email: string; passwordHash: string; bio: string; image: string };
export type CommentRow = { id: number; articleId: number; authorId: number; body: string; createdAt: string };
export type ArticleRow = {
  id: number;
  authorId: number;
  slug: string;
  title: string;
  description: string;
  body: string;
  createdAt: string;
  updatedAt: string;
};

const database = (env: Env) => env.DB;

export const users = sqlRepository<UserRow, Env>({
  database,
  table: "users",
  columns: { id: "integer", username: "text", email: "text", passwordHash: "text", bio: "text", image: "text" },
});

export const articles = sqlRepository<ArticleRow, Env>({
  database,
  table: "articles",
  columns: {
    id: "integer",
    authorId: "integer",
    slug: "text",
    title: "text",
    description: "text",
    body: "text",
    createdAt: "text",
    updatedAt: "text",
  },
});

export const comments = sqlRepository<CommentRow, Env>({
  database,
  table: "comments",
  columns: { id: "integer", articleId: "integer", authorId: "integer", body: "text", createdAt: "text" },
});

export const tags = sqlRepository<{ id: number; name: string }, Env>({
  database,
  table: "tags",
  columns: { id: "integer", name: "text" },
});

export const articleTags = sqlRepository<{ articleId: number; tagId: number }, Env>({
  database,
  table: "articleTags",
  key: ["articleId", "tagId"],
  columns: { articleId: "integer", tagId: "integer" },
});

export const favorites = sqlRepository<{ articleId: number; userId: number }, Env>({
  database,
  table: "favorites",
  key: ["articleId", "userId"],
  columns: { articleId: "integer", userId: "integer" },
});

export const follows = sqlRepository<{ userId: number; authorId: number }, Env>({
  database,
  table: "follows",
  key: ["userId", "authorId"],
  columns: { userId: "integer", authorId: "integer" },
});

export async function findUser(env: Env, field: "id" | "username" | "email", value: string | number) {
  const [user] = await users.find({ where: { field, op: "eq", value } }, env);
  return user ?? null;
}

/** A link that is there already is no error. */
export async function addLink<Link extends object>(env: Env, links: Repository<Link, Env>, link: Link) {
  await links.insert(link, env).catch((error) => {
    if (!(error instanceof HttpError && error.problem.code === "unique_conflict")) throw error;
  });
}

export async function removeLink<Link extends object>(env: Env, links: Repository<Link, Env>, link: Link) {
  await links.delete({ and: Object.entries(link).map(([field, value]) => ({ field, op: "eq", value })) }, env);
}
