import type { Api, Condition, Context } from "restline";
import { isOwner, isSignedIn, isSignedInOrReadOnly } from "restline/permissions";
import { offsetPagination, resource } from "restline/resource";
import { dateTime, nested, related, relatedCount, relatedMany, serializer, string } from "restline/serializer";
import { errorsAbout } from "./errors.ts";
import { isCaller, type Profiles } from "./profiles.ts";
import { ArticleChanges, NewArticle } from "./serializers.ts";
import {
  addLink,
  articles,
  articleTags,
  type Env,
  favorites,
  findUser,
  follows,
  removeLink,
  type UserRow,
} from "./tables.ts";
import { addTags, tagKeys } from "./tags.ts";
import { idOf } from "./users.ts";

const page = { results: "articles", count: "articlesCount", next: false, previous: false } as const;
const newestFirst = {
  repository: articles,
  pagination: offsetPagination(),
  defaultOrdering: ["-createdAt", "-id"],
} as const;
const authorOnly = { permissions: [isOwner("authorId")] };
const signedIn = { permissions: [isSignedIn()] } as const;

export function addArticles(api: Api<Env, UserRow, true>, profiles: Profiles) {
  const tags = addTags(api, (): object => all);
  const fans = { through: favorites, from: "articleId", to: "userId" } as const;
  const Summary = serializer({
    slug: string(),
    title: string(),
    description: string(),
    tagList: relatedMany(tags, {
      through: articleTags,
      from: "articleId",
      to: "tagId",
      by: "name",
      ordering: ["name"],
    }),
    createdAt: dateTime(),
    updatedAt: dateTime(),
    favorited: relatedCount(profiles, { ...fans, where: isCaller, exists: true }),
    favoritesCount: relatedCount(profiles, fans),
    author: related(profiles, { source: "authorId", by: "username", expanded: true }),
  });

  resource(api, "/articles/feed", {
    name: "feed",
    only: ["list"],
    ...newestFirst,
    response: Summary,
    envelope: page,
    where: byFollowedAuthors,
  });

  const all = resource(api, "/articles", {
    name: "articles",
    lookup: "slug",
    only: ["list", "create", "retrieve", "delete"],
    ...newestFirst,
    body: NewArticle,
    response: serializer({ ...Summary.fields, body: string() }),
    listResponse: Summary,
    envelope: { ...page, item: "article" },
    errorEnvelope: errorsAbout("article"),
    permissions: [isSignedInOrReadOnly()],
    actions: { delete: authorOnly },
    filters: { author: ["eq"], tag: "tagList", favorited: favoritesOf },
    async beforeSave({ tagNames, ...values }, ctx, current) {
      const now = new Date().toISOString();
      const first = current ? {} : { slug: slugOf(values.title), authorId: idOf(ctx.user), createdAt: now };
      return { ...values, ...first, tagList: tagNames && (await tagKeys(ctx, tagNames)), updatedAt: now };
    },
    extra: (on) => ({
      // A resource's own PUT would clear what the body leaves out.
      edit: on.item(
        "PUT",
        "",
        { ...authorOnly, body: serializer({ article: nested(ArticleChanges) }) },
        (ctx, _article, update) => update(ctx.body.article),
      ),
      favorite: on.item("POST", "/favorite", signedIn, async ({ env, user }, article) => {
        await addLink(env, favorites, { articleId: article.id, userId: user.id });
        return article;
      }),
      unfavorite: on.item("DELETE", "/favorite", signedIn, async ({ env, user }, article) => {
        await removeLink(env, favorites, { articleId: article.id, userId: user.id });
        return article;
      }),
    }),
  });
  return all;
}

async function byFollowedAuthors({ env, user }: { env: Env; user: UserRow }): Promise<Condition> {
  const links = await follows.find({ where: { field: "userId", op: "eq", value: user.id } }, env);
  return { field: "authorId", op: "in", value: links.map((link) => link.authorId) };
}

async function favoritesOf(username: string, { env }: Pick<Context<Env>, "env">): Promise<Condition> {
  const fan = await findUser(env, "username", username);
  const links = fan ? await favorites.find({ where: { field: "userId", op: "eq", value: fan.id } }, env) : [];
  return { field: "id", op: "in", value: links.map((link) => link.articleId) };
}

/** The random end keeps repeated titles apart, and no slug can be "feed". */
function slugOf(title = "") {
  const words =
    title
      .toLowerCase()
      .normalize("NFKD")
      .replace(/\p{M}/gu, "")
      .match(/[a-z0-9]+/g) ?? [];
  return [...words.slice(0, 12), crypto.randomUUID().slice(-12)].join("-");
}
