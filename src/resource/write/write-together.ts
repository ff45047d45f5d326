import type { Context } from "../../core/contracts/context.ts";
import type { MaybePromise } from "../../core/contracts/maybe-promise.ts";
import { counted } from "../../storage/writes.ts";
import type { ResultOf, Writes } from "../plan/writes.ts";
import { writeAll } from "../repository/write-all.ts";
import { FurtherWrites } from "./further-writes.ts";

/**
 * Makes several writes in one commit: all of them, or none. If `name` returns one of its writes, this gives the row
 * that it inserted, or the rows that it changed. In a job that has no request, give `{ env }` as `ctx`.
 *
 * @example
 * await writeTogether(ctx, (write) => {
 *   write.add(accounts, { id: from, cents: { gte: cents } }, { cents: -cents }).orThrow(new HttpError(409));
 *   write.add(accounts, { id: to }, { cents }).orThrow(new HttpError(404));
 * });
 */
export async function writeTogether<Returned>(
  ctx: Pick<Context, "env">,
  name: (write: Writes) => MaybePromise<Returned>,
): Promise<ResultOf<Returned>> {
  const further = new FurtherWrites();
  const at = further.placeOf(await name(further.writes)) ?? -1;
  const steps = further.close();
  const results = steps.length ? await counted(ctx, () => writeAll(steps, ctx.env, ctx), Boolean) : [];
  const { kind } = steps[at] ?? {};
  const rows = kind === "delete" || kind === "statement" ? undefined : results?.[at];
  return (kind === "insert" ? rows?.[0] : rows) as ResultOf<Returned>;
}
