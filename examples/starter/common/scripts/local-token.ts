import { randomUUID } from "node:crypto";
import { appendFileSync, existsSync, readFileSync } from "node:fs";
import { parseEnv } from "node:util";

/** Git ignores this file, and no deployment reads it. */
const LOCAL_SECRETS = ".dev.vars";
const OWNER_ONLY = 0o600;

/** The token for this folder alone, which is made at random on first use. */
export function localToken(): string {
  const secrets = existsSync(LOCAL_SECRETS) ? readFileSync(LOCAL_SECRETS, "utf8") : "";
  const kept = parseEnv(secrets).API_TOKEN;
  if (kept) return kept;

  const token = `local-${randomUUID()}`;
  appendFileSync(LOCAL_SECRETS, `${secrets ? "\n" : ""}API_TOKEN=${token}\n`, { mode: OWNER_ONLY });
  return token;
}
