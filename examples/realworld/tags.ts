import { type Api, type Context, HttpError } from "restline";
import { resource, writeTogether } from "restline/resource";
import { relatedCount, serializer, string } from "restline/serializer";
import { articleTags, type Env, tags, type UserRow } from "./tables.ts";

/** `articles` gives that resource, which is declared later. */
export function addTags(api: Api<Env, UserRow, true>, articles: () => object) {
  return resource(api, "/tags", {
    name: "tags",
    only: ["list"],
    repository: tags,
    response: serializer({
      name: string(),
      uses: relatedCount(articles, { through: articleTags, from: "tagId", to: "articleId" }),
    }),
    defaultOrdering: ["-uses", "name"],
    pagination: false,
    envelope: { results: false },
    successEnvelope: (all) => ({
      tags: (all as { name: string; uses: number }[]).filter(({ uses }) => uses).map(({ name }) => name),
    }),
    permissions: [],
  });
}

/** The keys of the tags with these names. Those that nobody has used yet are made. */
export async function tagKeys(ctx: Pick<Context<Env>, "env">, names: readonly string[]): Promise<number[]> {
  const known = await tags.find({ where: { field: "name", op: "in", value: names } }, ctx.env);
  const missing = [...new Set(names)].filter((name) => !known.some((tag) => tag.name === name));
  if (!missing.length) return known.map(({ id }) => id);
  await writeTogether(ctx, (write) => {
    for (const name of missing) write.insert(tags, { name });
  }).catch((error) => {
    // Another request has just made one of them.
    if (!(error instanceof HttpError && error.problem.code === "unique_conflict")) throw error;
  });
  return tagKeys(ctx, names);
}
