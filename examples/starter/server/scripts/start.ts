// `npm start`: serves the API to this machine alone, with the local token and the local database.
import { parseArgs } from "node:util";
import { openDatabase } from "../src/database.ts";
import { serve } from "../src/serve.ts";
import { localToken } from "./local-token.ts";

const { port } = parseArgs({ options: { port: { type: "string", default: "8787" } } }).values;
const env = { DB: openDatabase(".data/local.sqlite"), API_TOKEN: localToken() };

console.log(`Local token: ${env.API_TOKEN}`);
serve({ hostname: "127.0.0.1", port: Number(port) }, env);
