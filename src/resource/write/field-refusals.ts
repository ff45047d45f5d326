// What field permissions say of one place in a body, before the action has judged the whole.

import type { Context } from "../../core/contracts/context.ts";
import type { Permission } from "../../core/contracts/policies.ts";
import { maySee, refusalToWrite } from "../../schema/field-permissions.ts";
import type { Layout } from "../../schema/layout.ts";
import { isData, setAt, valueAt } from "../../values/plain-data.ts";
import type { AnyRow } from "../repository/repository.ts";

/** An object of a body, and the stored one that it stands for, if any. */
interface Held {
  value: unknown;
  stored: unknown;
}

/** The first field on the way down `path` that the caller may not write. */
export async function refusalAlong(
  layout: Layout | undefined,
  { value, stored }: Held,
  path: readonly string[],
  ctx: Context,
  at = 0,
): Promise<{ permission: Permission; path: readonly string[] } | undefined> {
  const step = path[at];
  if (!layout || step === undefined) return undefined;
  if (Array.isArray(value)) {
    const item = valueAt(value, [step]);
    return refusalAlong(layout, { value: item, stored: storedTwin(layout, item, stored) }, path, ctx, at + 1);
  }
  const place = layout([]).find(({ name }) => name === step);
  if (!place) return undefined;
  const holder = isData(stored) ? stored : "some";
  const permission = place.guards && (await refusalToWrite(place.guards, ctx, holder));
  if (permission) return { permission, path: path.slice(0, at + 1) };
  const member = { value: valueAt(value, place.path), stored: valueAt(stored, place.path) };
  return refusalAlong(place.inner, member, path, ctx, at + 1);
}

/** A copy of a stored item without the fields that the caller may not see. */
export async function withoutHidden(layout: Layout | undefined, stored: unknown, ctx: Context): Promise<unknown> {
  if (Array.isArray(stored)) return Promise.all(stored.map((each) => withoutHidden(layout, each, ctx)));
  if (!layout || !isData(stored)) return stored;
  const copy: AnyRow = { ...stored };
  for (const { path, guards, inner } of layout([])) {
    const isSeen = !guards || (await maySee(guards, ctx, stored));
    setAt(copy, path, isSeen ? await withoutHidden(inner, valueAt(stored, path), ctx) : undefined);
  }
  return copy;
}

function storedTwin(layout: Layout, item: unknown, stored: unknown): unknown {
  const path = layout([]).find(({ isKey }) => isKey)?.path;
  if (!path || !Array.isArray(stored)) return undefined;
  return stored.find((each) => `${valueAt(each, path)}` === `${valueAt(item, path)}`);
}
