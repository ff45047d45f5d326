import { warnOfUnknownOptions } from "../../core/door.ts";
import type { ExactStoreOptions, ThrottleStore } from "../store.ts";
import { exactStore } from "./exact-store.ts";

// The functions of log.ts, and `takeWithLease`. The value is MessagePack, which unlike Redis's JSON keeps every digit of a large number.
const script = `
local action, limit, window, cost, now = ARGV[1], tonumber(ARGV[2]), tonumber(ARGV[3]), tonumber(ARGV[4]), tonumber(ARGV[5])
local stored = action ~= "reset" and redis.call("GET", KEYS[1])
local old = stored and cmsgpack.unpack(stored) or {}
local extra, ends, owed, owedAt = tonumber(ARGV[6]), tonumber(ARGV[7]), tonumber(ARGV[8]), tonumber(ARGV[9])
if action == "refund" then owed, owedAt = cost, now end
local hits, used, changed = {}, 0, action ~= "take" or owed > 0
for at = 1, #old, 2 do
  local time, count = old[at], old[at + 1]
  if time >= owedAt and count >= owed then count, owed = count - owed, 0 end
  if time > now - window and count > 0 then
    hits[#hits + 1] = time
    hits[#hits + 1] = count
    used = used + count
  end
end
if action ~= "take" then cost = 0 end
local allowed = used + cost <= limit
local granted, stamp = allowed and math.min(extra, math.floor((limit - used - cost) / 4)) or 0, now
if granted > 0 then cost, stamp = cost + granted, ends end
if allowed and cost > 0 then
  changed = true
  local size = #hits
  local step = size < 200 and 1 or window / 100
  if size == 0 or math.floor(stamp / step) > math.floor(hits[size - 1] / step) then
    hits[size + 1], hits[size + 2] = stamp, cost
  else
    hits[size - 1], hits[size] = math.max(stamp, hits[size - 1]), hits[size] + cost
  end
  used = used + cost
end
if #hits == 0 then
  redis.call("DEL", KEYS[1])
elseif changed then
  redis.call("SET", KEYS[1], cmsgpack.pack(hits), "PX", string.format("%d", window + 1000 + math.max(0, hits[#hits - 1] - now)))
end
local at, excess = 1, allowed and 0 or used + cost - limit
while hits[at] and excess > hits[at + 1] do at, excess = at + 2, excess - hits[at + 1] end
return { allowed and 1 or 0, math.max(0, limit - used), (hits[at] or now) + window, granted }`;

/**
 * Counts exactly, with one atomic script in Redis. `send` hands a command to any client and gives its reply.
 *
 * @example
 * throttle({ name: "login", rate: "5/min", by: "ip", store: redisStore((command) => client.sendCommand(command)) });
 */
export function redisStore<Env = unknown>(
  send: (command: [name: string, ...args: string[]], env: Env) => Promise<unknown>,
  options: ExactStoreOptions = {},
): ThrottleStore<Env> {
  warnOfUnknownOptions("redisStore", options, ["lease", "timeoutMs", "whenDown"]);
  let digest: string | undefined;
  return exactStore(options, async (action, { key, limit, windowMs, cost, now, lease }, env) => {
    const { extra = 0, until = 0, unused = 0, unusedAt = 0 } = lease ?? {};
    const args = ["1", key, action, limit, windowMs, cost, now, extra, until, unused, unusedAt].map(String);
    digest ??= await sha1(script);
    const reply = await send(["EVALSHA", digest, ...args], env).catch((error) => {
      // A server forgets its scripts when it restarts. EVAL also teaches it this one.
      if (!/NOSCRIPT/.test(error?.message)) throw error;
      return send(["EVAL", script, ...args], env);
    });
    if (!Array.isArray(reply)) throw new Error("The function given to redisStore must return the command's reply.");
    const usage = { allowed: Number(reply[0]) === 1, remaining: Number(reply[1]), resetAt: Number(reply[2]) };
    return lease ? { ...usage, granted: Number(reply[3]) } : usage;
  });
}

async function sha1(text: string): Promise<string> {
  const bytes = new Uint8Array(await crypto.subtle.digest("SHA-1", new TextEncoder().encode(text)));
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}
