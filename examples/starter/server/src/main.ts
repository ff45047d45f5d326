// `npm run serve`: the server of a deployment, with its settings from the environment.
import process from "node:process";
import { openDatabase } from "./database.ts";
import { serve } from "./serve.ts";

const { API_TOKEN, DATABASE = ".data/production.sqlite", HOST = "127.0.0.1", PORT = "8787" } = process.env;

if (!API_TOKEN) console.warn("API_TOKEN is not set, so nobody can write.");
serve({ hostname: HOST, port: Number(PORT) }, { DB: openDatabase(DATABASE), API_TOKEN });
