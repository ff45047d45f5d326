// The field permissions of a serializer: how they are declared, and how a body is held to them as it is read.

import { misuse } from "../core/contracts/errors.ts";
import { after } from "../core/contracts/maybe-promise.ts";
import type { Permission } from "../core/contracts/policies.ts";
import type { FieldGuards } from "../schema/field-permissions.ts";
import { refusalToWrite, refuseField } from "../schema/field-permissions.ts";
import type { GuardedField } from "../schema/guarded.ts";
import { guardedIn } from "../schema/guarded.ts";
import { untickedIn } from "../schema/unticked.ts";
import type { Data } from "../values/plain-data.ts";
import { isSame, setAt, valueAt } from "../values/plain-data.ts";
import type { Field, Member } from "./field.ts";
import type { Reading } from "./read.ts";
import { fail, isRequired, readField, waitFor } from "./read.ts";

export function guardsOf(name: string, { options }: Field): FieldGuards | undefined {
  const { permissions = [], writePermissions = [] } = options;
  for (const given of [permissions, writePermissions]) {
    if (!Array.isArray(given) || !given.every(isPermission)) {
      misuse(
        `The permissions of "${name}" must be a list, such as [isOwner("ownerId")]. Call each function that makes one.`,
      );
    }
  }
  const write = [...permissions, ...writePermissions] as Permission[];
  return write.length ? { see: permissions as Permission[], write } : undefined;
}

/** A `where` alone would pass every object. */
function isPermission(given: Permission | undefined): boolean {
  return typeof given === "object" && !!(given?.allowsObject || (given?.allows && !given.where));
}

export function guardedAmong(members: readonly Member[]): GuardedField[] {
  return members.flatMap(({ name, field, guards }) => [
    ...(guards ? [{ path: name, guards, isTopLevel: true }] : []),
    ...guardedIn(field.kind).map((inner) => ({ ...inner, path: `${name}.${inner.path}`, isTopLevel: false })),
  ]);
}

/** Reads a member that has permissions into `object`. Only a caller who may write it has to send it. */
export function readGuarded(member: Member, sent: unknown, object: Data, reading: Reading): void {
  const { field, path } = member;
  const { ctx, judgedLater, olderVersion } = reading;
  const isLeftOut = sent === undefined;
  if (isLeftOut && (reading.patch || olderVersion)) return;
  const isMissing = isLeftOut && isRequired(field);
  const read = () => {
    const value = isMissing ? undefined : readField(field, sent, reading);
    if (value !== undefined) setAt(object, path, value);
  };
  // A resource judges the field by the stored item. For an older version, the newest schema does.
  if (judgedLater || olderVersion) {
    read();
    return;
  }

  const here = { ...reading, path: [...reading.path] };
  const steps = here.path.map(String);
  const isUnticked = isLeftOut && !!ctx && untickedIn(ctx).some((box) => isSame(box, steps));
  // Only a new object may get what an adapter adds. In another it would take the place of the stored value.
  const isAdded = ctx?.method === "POST" && isSame(sent, valueAt(reading.blank, steps));
  const verdict = refusalToWrite(member.guards as FieldGuards, ctx, "every");
  const judged = after(verdict, (refusal) => {
    if (refusal && !isLeftOut && !isAdded) refuseField(refusal, here.path);
    // Its default would take the place of the stored value.
    if (refusal && ctx?.method === "PUT") setAt(object, path, undefined);
    if (refusal || !(isUnticked || isMissing)) return true;
    if (!isUnticked) return !!fail(here, field, "required", "This field is required.");
    const box = { ...here, pending: [] };
    const before = here.issues.length;
    setAt(object, path, readField(field, false, box));
    const isValid = () => here.issues.length === before;
    return box.pending.length ? Promise.all(box.pending).then(isValid) : isValid();
  });
  const isSettled = !(verdict instanceof Promise) && (verdict ? ctx?.method === "PUT" : isUnticked);
  if (!isSettled) read();
  waitFor(judged, reading);
}
