import { warnOfUnknownOptions } from "../../core/door.ts";
import { type FromEnv, fromEnv } from "../../storage/bindings.ts";
import { lastTime } from "../log.ts";
import type { Charge, ExactStoreOptions, ThrottleStore } from "../store.ts";
import { type Action, apply, emptyLog, exactStore, type StoredLog } from "./exact-store.ts";

/** The part of a Durable Object namespace that the store uses. */
interface ObjectNamespace {
  getByName(name: string): {
    fetch(url: string, init: { method: string; body: string }): Promise<{ text(): Promise<string> }>;
  };
}

interface ObjectStorage {
  get(key: string): Promise<unknown>;
  put(key: string, value: unknown): Promise<void>;
  deleteAll(): Promise<void>;
  getAlarm(): Promise<number | null>;
  setAlarm(time: number): Promise<void>;
}

/**
 * Counts exactly, in one Durable Object for each caller. Bind the namespace to `ThrottleObject`.
 *
 * @example
 * throttle({ name: "login", rate: "5/min", by: "ip", store: durableObjectStore((env) => env.THROTTLES) });
 */
export function durableObjectStore<Env = unknown>(
  namespace: FromEnv<Env, ObjectNamespace>,
  options: ExactStoreOptions = {},
): ThrottleStore<Env> {
  warnOfUnknownOptions("durableObjectStore", options, ["lease", "timeoutMs", "whenDown"]);
  return exactStore(options, async (action, charge, env) => {
    const object = fromEnv(namespace, env, "The throttle's Durable Object namespace").getByName(charge.key);
    const body = JSON.stringify({ format: 1, action, charge });
    const response = await object.fetch("https://throttle.invalid/", { method: "POST", body });
    const text = await response.text();
    if (!text.startsWith('{"allowed":'))
      throw new Error(`The throttle's Durable Object failed. Is its class ThrottleObject? ${text}`);
    return JSON.parse(text);
  });
}

/**
 * The Durable Object behind `durableObjectStore`. It deletes its storage when its last hit has left the window.
 *
 * @example
 * export { ThrottleObject } from "restline/throttle";
 */
export class ThrottleObject {
  readonly #storage: ObjectStorage;

  constructor(state: { storage: ObjectStorage }) {
    this.#storage = state.storage;
  }

  async fetch(request: Request): Promise<Response> {
    const { action, charge } = (await request.json()) as { action: Action; charge: Charge };
    // From here on only storage is awaited, and meanwhile the runtime lets no other request in.
    const log = (await this.#load()) ?? emptyLog();
    const { usage, changed } = apply(log, action, charge);
    if (changed) {
      const expires = (lastTime(log) ?? charge.now) + charge.windowMs;
      await this.#storage.put("log", { ...log, expires });
      // Setting an alarm is billed as a write, so it is moved only when it rings.
      if ((await this.#storage.getAlarm()) === null) await this.#storage.setAlarm(expires);
    }
    return Response.json(usage);
  }

  async alarm(): Promise<void> {
    const expires = (await this.#load())?.expires ?? 0;
    await (expires > Date.now() ? this.#storage.setAlarm(expires) : this.#storage.deleteAll());
  }

  #load() {
    return this.#storage.get("log") as Promise<(StoredLog & { expires: number }) | undefined>;
  }
}
