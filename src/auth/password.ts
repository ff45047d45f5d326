import { misuse, warn } from "../core/contracts/errors.ts";
import { onWorkers } from "../core/door.ts";
import { fromBase64Url, toBase64Url } from "../values/base64url.ts";
import { secretsMatch } from "./secrets-match.ts";

/** The most that Workers allow in production. Local workerd has no such cap. */
const ITERATIONS = 100_000;

/**
 * Hashes a password with PBKDF2 and a random salt, as `$pbkdf2-sha512$v=1$i=100000$<salt>$<hash>`.
 *
 * @example
 * await saveUser(ctx.env, { name, passwordHash: await hashPassword(password) });
 */
export async function hashPassword(password: string, options: { iterations?: number } = {}): Promise<string> {
  const { iterations = ITERATIONS } = options;
  if (iterations > ITERATIONS && onWorkers()) {
    warn(`Cloudflare refuses over ${ITERATIONS} iterations, though local Workers take ${iterations}. Lower them.`);
  }
  const salt = crypto.getRandomValues(new Uint8Array(16));
  return `$pbkdf2-sha512$v=1$i=${iterations}$${toBase64Url(salt)}$${await derive(password, salt, iterations)}`;
}

/**
 * Whether a password is the one that `hash` was made from. For an unknown user give no hash: the same work is done, so
 * the time taken does not tell who has an account. `iterations` is for that case, and is what `hashPassword` is given.
 *
 * @example
 * const user = await findUser(ctx.env, name);
 * if (!(await verifyPassword(password, user?.passwordHash))) throw new HttpError(403);
 */
export async function verifyPassword(
  password: string,
  hash: string | null | undefined,
  options: { iterations?: number } = {},
): Promise<boolean> {
  if (!hash) {
    await hashPassword(password, options);
    return false;
  }
  const [, iterations, encoded = "", expected] =
    /^\$pbkdf2-sha512\$v=1\$i=(\d+)\$([\w-]{22})\$([\w-]{43})$/.exec(hash) ?? [];
  const salt = fromBase64Url(encoded);
  if (!expected || !salt) misuse("This is no hash from hashPassword(). Give the password first and its hash second.");
  return secretsMatch(await derive(password, salt, Number(iterations)), expected);
}

async function derive(password: string, salt: Uint8Array<ArrayBuffer>, iterations: number): Promise<string> {
  if (!Number.isInteger(iterations) || iterations < 1000 || iterations > 10_000_000) {
    misuse(`"iterations" is ${iterations}. Use 1,000 to 10,000,000, and on Workers at most 100,000.`);
  }
  // Keyboards differ in whether "é" is one code point or two.
  const bytes = new TextEncoder().encode(password.normalize("NFKC"));
  const key = await crypto.subtle.importKey("raw", bytes, "PBKDF2", false, ["deriveBits"]);
  const bits = await crypto.subtle.deriveBits({ name: "PBKDF2", hash: "SHA-512", salt, iterations }, key, 256);
  return toBase64Url(new Uint8Array(bits));
}
