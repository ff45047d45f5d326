import { createApi } from "restline";
import { cors } from "restline/middleware";
import { addArticles } from "./articles.ts";
import { addComments } from "./comments.ts";
import { errorsAbout } from "./errors.ts";
import { addProfiles } from "./profiles.ts";
import type { Env, UserRow } from "./tables.ts";
import { addUsers, tokens } from "./users.ts";

export { ThrottleObject } from "restline/throttle";

const api = createApi<Env, UserRow>({
  basePath: "/api",
  authenticators: [tokens],
  errorEnvelope: errorsAbout("route"),
  middleware: [cors({ origins: "*" })],
  limits: { body: 256 * 1024 },
});

addUsers(api);
const profiles = addProfiles(api);
addComments(api, profiles, addArticles(api, profiles));

export default api;
