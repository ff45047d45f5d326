import type { Api } from "restline";
import { isOwner, isSignedInOrReadOnly } from "restline/permissions";
import { resource } from "restline/resource";
import { related, serializer } from "restline/serializer";
import type { addArticles } from "./articles.ts";
import { errorsAbout } from "./errors.ts";
import type { Profiles } from "./profiles.ts";
import { Comment } from "./serializers.ts";
import { comments, type Env, type UserRow } from "./tables.ts";
import { idOf } from "./users.ts";

export function addComments(
  api: Api<Env, UserRow, true>,
  profiles: Profiles,
  articles: ReturnType<typeof addArticles>,
) {
  resource(api, "/articles/:slug/comments", {
    name: "comments",
    only: ["list", "create", "delete"],
    parent: { resource: articles, field: "articleId" },
    repository: comments,
    serializer: serializer({
      ...Comment.fields,
      author: related(profiles, { source: "authorId", by: "username", readOnly: true, expanded: true }),
    }),
    pagination: false,
    envelope: { item: "comment", results: "comments" },
    errorEnvelope: errorsAbout("comment"),
    permissions: [isSignedInOrReadOnly()],
    actions: {
      create: { status: 200 },
      delete: { permissions: [isOwner("authorId")] },
    },
    beforeSave: (values, { user }) => ({ ...values, authorId: idOf(user), createdAt: new Date().toISOString() }),
  });
}
