import { createApi, type SqlDatabase } from "restline";
import { bearerAuth, secretsMatch } from "restline/auth";
import { browsableRenderer } from "restline/browsable";
import { openApiHandler, responseReference } from "restline/openapi";
import { isSignedInOrReadOnly } from "restline/permissions";
import { jsonRenderer } from "restline/renderers";
import { resource, resourceIndex } from "restline/resource";
import { type ThrottleStore, throttle } from "restline/throttle";
import { fromPath, versioning } from "restline/versioning";
import { Note, notes } from "./notes.ts";

export interface Env {
  DB: SqlDatabase;
  /** The token that may write. While it is not set, nobody can. */
  API_TOKEN?: string;
}

export interface User {
  id: string;
}

const title = "my-api";

export function createApp<AppEnv extends Env>(throttleStore: ThrottleStore<AppEnv>) {
  const api = createApi<AppEnv, User>({
    versioning: versioning({ versions: ["v1"], default: "v1", from: [fromPath()] }),
    renderers: [jsonRenderer(), browsableRenderer({ title, reference: responseReference() })],
    authenticators: [
      bearerAuth({
        verify: async (token, { env }) => ((await secretsMatch(token, env.API_TOKEN)) ? { id: "owner" } : null),
      }),
    ],
    // Anyone may read. Take this line out to ask for the token on every route.
    permissions: [isSignedInOrReadOnly()],
    // Counting by address also limits guesses at the token.
    throttles: [throttle({ name: "calls", rate: "100/min", by: "ip", store: throttleStore })],
  });

  api.get("/", { description: "Anyone reads, and the token writes." }, resourceIndex());
  api.get("/openapi.json", { description: "This API as OpenAPI 3.1." }, openApiHandler({ title }));

  resource(api, "/notes", {
    name: "notes",
    repository: notes,
    serializer: Note,
    filters: ["done"],
    search: ["text"],
    ordering: ["id", "text"],
    strictQuery: true,
  });

  return api;
}
