import { misuse } from "../../core/contracts/errors.ts";
import type { Authenticator } from "../../core/contracts/policies.ts";
import { requirePositive } from "../../core/contracts/time-limit.ts";
import { checkOptionNames } from "../../core/door.ts";
import { type FromEnv, fromEnv } from "../../storage/bindings.ts";
import { toBase64Url } from "../../values/base64url.ts";
import type { Verify } from "../authorization.ts";
import { secretsMatch } from "../secrets-match.ts";
import { type Claim, github, keysOf, type Scheme, signatureOf, standard, stripe } from "./schemes.ts";

/** The user of a request whose signature is right. */
export interface WebhookSender {
  /** `webhook:` and the scheme. It is the same for every message, so that throttles count them together. */
  id: string;
  /** The same in each attempt to deliver one message. Stripe has it in the body instead. */
  messageId: string | undefined;
}

export interface WebhookAuthOptions<Env, User> {
  /** During a rotation, a list of which any one may have signed. */
  secret: FromEnv<Env, string | readonly string[]>;
  /** Default: `standard`, for Standard Webhooks. */
  scheme?: "standard" | "github" | "stripe";
  /** How far a message's time may be from now. GitHub signs no time. Default: 300. */
  toleranceSeconds?: number;
  /** Gives the app's own user in the place of the sender. It runs once the signature is found right. */
  verify?: Verify<WebhookSender, Env, User>;
}

/**
 * Authenticates a webhook by its signature over the raw body, and by its time, before anything is parsed.
 *
 * @example
 * const signed = webhookAuth({ secret: (env: Env) => env.WEBHOOK_SECRET });
 * api.post("/hooks/billing", { authenticators: [signed], body: Event }, handleEvent);
 */
export function webhookAuth<Env, User = WebhookSender>(
  options: WebhookAuthOptions<Env, User>,
): Authenticator<Env, NonNullable<User>> {
  checkOptionNames(options, ["secret", "scheme", "toleranceSeconds", "verify"] satisfies (keyof typeof options)[]);
  const { secret, scheme: name = "standard", toleranceSeconds = 300, verify } = options;
  const scheme =
    new Map(Object.entries({ standard, github, stripe })).get(name) ??
    misuse(`There is no webhook scheme "${name}". Use: standard, github, stripe.`);
  requirePositive({ toleranceSeconds });
  if (scheme === github && options.toleranceSeconds) misuse('GitHub signs no time. Remove "toleranceSeconds".');
  if (typeof secret !== "function") keysOf(scheme, secret);

  return {
    securityScheme: { type: "apiKey", in: "header", name: scheme.header, description: "A signature of the body." },
    async authenticate(ctx) {
      const { headers } = ctx.request;
      const sent = headers.get(scheme.header);
      if (sent === null) return undefined;
      const keys = keysOf(scheme, fromEnv(secret, ctx.env, "The webhook secret"));
      const claim = scheme.claimOf(sent, headers);
      const flaw = flawOf(claim, scheme, toleranceSeconds);
      const key = flaw ? undefined : await keyThatSigned(claim, scheme, keys, await ctx.bytes());
      if (!key) return { user: null, token: sent, detail: flaw ?? "The signature does not fit the body." };
      const sender: WebhookSender = { id: `webhook:${name}`, messageId: claim.messageId };
      // Without `verify`, `User` is the sender.
      const user = verify ? await verify(sender, ctx) : (sender as User);
      return { user: user ?? null, token: toBase64Url(key) };
    },
  };
}

/** What can be told without reading the body. */
function flawOf({ messageId, timestamp, signatures }: Claim, scheme: Scheme, tolerance: number): string | undefined {
  if (!signatures.length) return `The header ${scheme.header} holds no signature of a known form.`;
  if (scheme === standard && !messageId) return "Send the header webhook-id.";
  if (timestamp === undefined) return undefined;
  if (!/^\d+$/.test(timestamp)) return "Send the message's timestamp, in Unix seconds.";
  const isNear = Math.abs(Date.now() / 1000 - Number(timestamp)) <= tolerance;
  return isNear ? undefined : `The message's timestamp is more than ${tolerance} s from now. Sign each attempt anew.`;
}

async function keyThatSigned(
  { prefix, signatures }: Claim,
  scheme: Scheme,
  keys: readonly Uint8Array<ArrayBuffer>[],
  body: Uint8Array,
): Promise<Uint8Array | undefined> {
  for (const key of keys) {
    const expected = await signatureOf(scheme, key, prefix, body);
    for (const signature of signatures) if (await secretsMatch(signature, expected)) return key;
  }
  return undefined;
}
