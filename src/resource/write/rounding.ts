// A value that a client names is stored as it is, or refused. What the app works out, a column may round.

import type { Context } from "../../core/contracts/context.ts";
import type { Layout } from "../../schema/layout.ts";
import { refuseAt } from "../../schema/write.ts";
import { comparable, valueAt } from "../../values/plain-data.ts";
import type { ChildRelation } from "../plan/relation.ts";
import { engineOf } from "../repository/engine.ts";

/** A resource, or the rows that one owns. */
interface Kept {
  repository: object;
  children?: readonly ChildRelation[];
}

/** Throws a 422 for a value of the body, or of its owned rows, that its column would round. */
export async function demandUnrounded(
  { repository, children = [] }: Kept,
  layout: Layout,
  { value, sent, path = [] }: { value: unknown; sent: unknown; path?: readonly (string | number)[] },
  ctx: Context,
): Promise<void> {
  const engine = engineOf(repository);
  if (!engine) return;
  await engine.describe?.(ctx.env, ctx);
  for (const place of layout([])) {
    const [own, named] = [comparable(valueAt(value, place.path)), valueAt(sent, [place.name])];
    if (own === null || named === undefined || place.path.length > 1) continue;
    const column = engine.columns?.find(({ field }) => field === place.path[0]);
    const message = column?.rules.isValue(own) && column.rules.rounding?.(own as never, column);
    if (message) refuseAt([...path, place.name], "places", message);

    const owned = children.find(({ field, kind }) => kind === "owned" && field === place.path[0]);
    if (!owned || !place.inner || !Array.isArray(own)) continue;
    for (const [at, row] of own.entries()) {
      const each = { value: row, sent: valueAt(named, [`${at}`]), path: [...path, place.name, at] };
      await demandUnrounded(owned, place.inner, each, ctx);
    }
  }
}
