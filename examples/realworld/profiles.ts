import type { Api, Condition, Context } from "restline";
import { isSignedIn } from "restline/permissions";
import { resource } from "restline/resource";
import { relatedCount, serializer } from "restline/serializer";
import { errorsAbout } from "./errors.ts";
import { person } from "./serializers.ts";
import { addLink, type Env, follows, removeLink, type UserRow, users } from "./tables.ts";

export type Profiles = ReturnType<typeof addProfiles>;

export function addProfiles(api: Api<Env, UserRow, true>) {
  const signedIn = { permissions: [isSignedIn()] } as const;
  const profiles = resource(api, "/profiles", {
    name: "profiles",
    lookup: "username",
    only: ["retrieve"],
    repository: users,
    response: serializer({
      ...person,
      following: relatedCount(() => profiles, {
        through: follows,
        from: "authorId",
        to: "userId",
        where: isCaller,
        exists: true,
      }),
    }),
    envelope: { item: "profile" },
    errorEnvelope: errorsAbout("profile"),
    permissions: [],
    extra: (on) => ({
      follow: on.item("POST", "/follow", signedIn, async ({ env, user }, author) => {
        await addLink(env, follows, { userId: user.id, authorId: author.id });
        return author;
      }),
      unfollow: on.item("DELETE", "/follow", signedIn, async ({ env, user }, author) => {
        await removeLink(env, follows, { userId: user.id, authorId: author.id });
        return author;
      }),
    }),
  });
  return profiles;
}

/** Of all the profiles, the caller's own. */
export function isCaller({ user }: Context<Env, UserRow>): Condition {
  return !!user && { field: "id", op: "eq", value: user.id };
}
