// A Worker that connects for each request, as one does to Hyperdrive.
import pg from "pg";
import postgres from "postgres";
import { notesApi } from "./notes-api.ts";

const clients = {
  postgres: (env) => postgres(env.DATABASE_URL, { max: 5, backoff: false }),
  async pg(env) {
    const client = new pg.Client(env.DATABASE_URL);
    await client.connect();
    return client;
  },
};

const apis = Object.fromEntries(Object.entries(clients).map(([name, connect]) => [name, notesApi(connect).api]));

export default { fetch: (request, env, ctx) => apis[request.headers.get("x-client")].fetch(request, env, ctx) };
