// Who may see and who may write one field. Serializers, resources and pages all ask here.

import type { Condition } from "../core/contracts/condition.ts";
import type { Context } from "../core/contracts/context.ts";
import { refuse } from "../core/contracts/errors.ts";
import type { MaybePromise } from "../core/contracts/maybe-promise.ts";
import { after, attempt, firstResult } from "../core/contracts/maybe-promise.ts";
import type { Permission } from "../core/contracts/policies.ts";
import { isRefusal, onceFor, unlessRefusal } from "../core/door.ts";
import { isRead } from "../http/method.ts";
import { pointerTo } from "../values/pointer.ts";

/** The permissions of a field that has any. */
export interface FieldGuards {
  see: readonly Permission[];
  /** It includes those of `see`. */
  write: readonly Permission[];
}

/**
 * What object checks are asked about: the object that holds the field or, where none is at hand, whether they pass
 * `"every"` such object, or may pass `"some"`.
 */
export type Holder = object | "every" | "some";

export function maySee({ see }: FieldGuards, ctx: Context | undefined, holder: Holder): MaybePromise<boolean> {
  if (!see.length) return true;
  return !!ctx && after(firstToRefuse(see, asRead(ctx), holder), (permission) => !permission);
}

/** The permission that keeps the caller from writing the field, if one does. */
export function refusalToWrite(
  { write }: FieldGuards,
  ctx: Context | undefined,
  holder: Holder,
): MaybePromise<Permission | undefined> {
  return ctx ? firstToRefuse(write, ctx, holder) : write[0];
}

/** The rows in which the caller may see the field. A permission that can only judge rows one by one vouches for none. */
export async function rowsShowing({ see }: FieldGuards, ctx: Context): Promise<Condition> {
  const reader = asRead(ctx);
  if (await firstToRefuse(see, reader, "some")) return false;
  const conditions = await Promise.all(see.map((permission) => conditionOf(permission, reader)));
  const narrowing = conditions.map((condition) => condition ?? false).filter((condition) => condition !== true);
  if (narrowing.includes(false)) return false;
  return narrowing.length ? { and: narrowing } : true;
}

export function refuseField(
  { code = "permission_denied", detail = "You may not write this field." }: Permission,
  path: readonly (string | number)[],
): never {
  const pointer = path.map((key) => pointerTo(`${key}`)).join("");
  refuse(403, code, `${pointer}: ${detail}`, { errors: [{ pointer, code, detail }] });
}

function firstToRefuse(
  permissions: readonly Permission[],
  ctx: Context,
  holder: Holder,
): MaybePromise<Permission | undefined> {
  return firstResult(permissions, (permission) =>
    after(passes(permission, ctx, holder), (passed) => (passed ? undefined : permission)),
  );
}

function passes(permission: Permission, ctx: Context, holder: Holder): MaybePromise<boolean> {
  return after(passesRequest(permission, ctx), (passed) => {
    if (!passed || !permission.allowsObject) return passed;
    if (typeof holder === "object") return verdictOf(() => permission.allowsObject?.(ctx, holder as never));
    return after(conditionOf(permission, ctx), (rows) => (holder === "every" ? rows === true : rows !== false));
  });
}

/** It is asked once for a whole page. */
function passesRequest(permission: Permission, ctx: Context): MaybePromise<boolean> {
  if (!permission.allows) return true;
  const { verdicts } = notesOn(ctx);
  const verdict = verdicts.get(permission) ?? verdictOf(() => permission.allows?.(ctx));
  verdicts.set(permission, verdict);
  return verdict;
}

function conditionOf(permission: Permission, ctx: Context): MaybePromise<Condition | undefined> {
  if (!permission.allowsObject) return true;
  return attempt(() => permission.where?.(ctx), noIfRefusal);
}

function verdictOf(ask: () => MaybePromise<boolean> | undefined): MaybePromise<boolean> {
  return attempt(() => after(ask(), (answer) => !!unlessRefusal(answer)), noIfRefusal);
}

/** A permission may refuse by throwing, which costs the caller the field and no more. */
function noIfRefusal(error: unknown): false {
  if (isRefusal(error)) return false;
  throw error;
}

/** Seeing is judged as a GET, so that the answer to a write, and its ETag, are those of a read. */
function asRead(ctx: Context): Context {
  if (isRead(ctx.method, ctx.route)) return ctx;
  const notes = notesOn(ctx);
  notes.reader ??= new Proxy(ctx, { get: (own, key) => (key === "method" ? "GET" : Reflect.get(own, key)) });
  return notes.reader;
}

interface Notes {
  verdicts: Map<Permission, MaybePromise<boolean>>;
  reader?: Context;
}

/** The contexts of one request share a memo, and may have different users. */
function notesOn(ctx: Context): Notes {
  const all = onceFor(ctx, notesOn, () => new Map<Context, Notes>());
  const notes = all.get(ctx) ?? { verdicts: new Map() };
  all.set(ctx, notes);
  return notes;
}
