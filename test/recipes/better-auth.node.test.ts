import type { Api } from "restline";
import { afterAll, beforeAll, expect, it, onTestFinished, vi } from "vitest";
import { read } from "../support/call.ts";
import { expectLogged } from "../support/console.ts";
import { importSample } from "./sample.ts";

const ORIGIN = "https://api.test";
const COOKIE = "__Secure-better-auth.session_token";
const PASSWORD = "a long enough password";
const DAY_MS = 86_400_000;

const outsideCalls = vi.fn(() => Promise.reject(new Error("The recipe called out.")));
let api: Api;
let callers = 0;

beforeAll(async () => {
  // Where it sees a test, Better Auth turns its origin check and its rate limit off.
  vi.stubEnv("NODE_ENV", "production");
  vi.stubEnv("TEST", undefined);
  vi.stubEnv("BETTER_AUTH_URL", ORIGIN);
  vi.stubEnv("BETTER_AUTH_SECRET", crypto.getRandomValues(Buffer.alloc(32)).toString("base64"));
  vi.stubEnv("DATABASE_FILE", ":memory:");
  vi.stubGlobal("fetch", outsideCalls);
  ({ default: api } = await importSample("docs/recipes.md", "Better Auth"));
});
afterAll(() => {
  vi.unstubAllEnvs();
  vi.unstubAllGlobals();
});

/** A new person at an address of their own, whose browser is on the api's origin. */
function newCaller() {
  const email = `reader${++callers}@example.com`;
  const runtime = { remoteAddr: { hostname: `203.0.113.${callers}` } };
  const send = (path, { headers, ...init } = {}) =>
    read(api, path, { ...init, runtime, headers: { origin: ORIGIN, ...headers } });
  return {
    email,
    send,
    signUp: () => send("/auth/sign-up/email", { json: { name: "Ann", email, password: PASSWORD } }),
    signIn: (password, headers = {}) => send("/auth/sign-in/email", { json: { email, password }, headers }),
  };
}

async function signedUp() {
  const caller = newCaller();
  return { ...caller, cookie: cookieOf(await caller.signUp()) };
}

const setCookieOf = ({ headers }) => headers.getSetCookie().findLast((line) => line.startsWith(`${COOKIE}=`));
const cookieOf = (response) => setCookieOf(response).split(";")[0];

function travel(days) {
  vi.setSystemTime(Date.now() + days * DAY_MS);
  onTestFinished(() => void vi.useRealTimers());
}

it("signing up and signing in each give a session that opens a guarded route", async () => {
  const { email, send, signUp, signIn } = newCaller();
  for (const cookie of [cookieOf(await signUp()), cookieOf(await signIn(PASSWORD))]) {
    expect(await send("/me", { headers: { cookie } })).toMatchObject({ status: 200, body: { name: "Ann", email } });
  }
});

it("a wrong password gives no session", async () => {
  expectLogged("Invalid password");
  const response = await (await signedUp()).signIn("not the password");
  expect([response.status, setCookieOf(response)]).toEqual([401, undefined]);
});

it("a guarded route refuses a caller with no cookie", async () => {
  expect((await newCaller().send("/me")).status).toBe(403);
});

it("a wrong cookie is refused and removed, and does not stand in the way of signing in", async () => {
  const { send, signIn } = await signedUp();
  const headers = { cookie: `${COOKIE}=made.up` };
  const refusal = await send("/me", { headers });
  expect([refusal.status, refusal.body.code]).toEqual([403, "invalid_credentials"]);
  expect(setCookieOf(refusal)).toMatch(/Max-Age=0/);
  expect((await signIn(PASSWORD, headers)).status).toBe(200);
});

it("signing out ends the session", async () => {
  const { send, cookie } = await signedUp();
  expect((await send("/auth/sign-out", { json: {}, headers: { cookie } })).status).toBe(200);
  expect((await send("/me", { headers: { cookie } })).body.code).toBe("invalid_credentials");
});

it("a session that is used gets a later expiry, and one that is not ends", async () => {
  const [active, idle] = [await signedUp(), await signedUp()];
  const visit = ({ send, cookie }) => send("/me", { headers: { cookie } });
  travel(5);
  expect(setCookieOf(await visit(active))).toContain(`Max-Age=${(7 * DAY_MS) / 1000}`);
  travel(5);
  expect([(await visit(active)).status, (await visit(idle)).status]).toEqual([200, 403]);
});

it.each([
  [{ origin: ORIGIN, "sec-fetch-site": "same-origin" }, 201],
  [{ origin: "https://app.example.com", "sec-fetch-site": "cross-site" }, 201],
  [{ origin: "https://other.example", "sec-fetch-site": "cross-site" }, 403],
  [{ origin: "https://blog.api.test", "sec-fetch-site": "same-site" }, 403],
  [{ origin: "https://other.example" }, 403],
])("a write by cookie with %o gets %i", async (headers, status) => {
  const { send, cookie, email } = await signedUp();
  const response = await send("/books/7/loans", { method: "POST", headers: { ...headers, cookie } });
  const body = status === 201 ? { book: "7", borrower: email } : { code: "cross_origin_request" };
  expect(response).toMatchObject({ status, body });
});

it("Better Auth refuses another origin's write to its own routes", async () => {
  expectLogged("Invalid origin");
  const { send, cookie } = await signedUp();
  const headers = { cookie, origin: "https://other.example" };
  expect((await send("/auth/sign-out", { json: {}, headers })).status).toBe(403);
  expect((await send("/me", { headers: { cookie } })).status).toBe(200);
});

it("sign-ins are limited by the caller's address, whatever X-Forwarded-For claims", async () => {
  expectLogged("Invalid password");
  const [guesser, other] = [await signedUp(), await signedUp()];
  // The clock stands still, so that a slow machine stays inside Better Auth's window.
  travel(0);
  const statuses = [];
  for (let at = 1; at <= 4; at++) {
    statuses.push((await guesser.signIn("a wrong guess", { "x-forwarded-for": `198.51.100.${at}` })).status);
  }
  expect(statuses).toEqual([401, 401, 401, 429]);
  expect((await other.signIn(PASSWORD)).status).toBe(200);
});

it("has fetched nothing", () => {
  expect(outsideCalls).not.toHaveBeenCalled();
});
