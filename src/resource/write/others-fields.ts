import type { Context } from "../../core/contracts/context.ts";
import { memoOf } from "../../core/door.ts";
import { pathsIn } from "../../schema/lowering.ts";
import { NO_SUCH_FIELD, OTHERS_FIELDS, OTHERS_MEMBERS } from "../../schema/renames.ts";
import { refuseAt } from "../../schema/write.ts";
import { asJsonData } from "../../values/json.ts";
import type { Data } from "../../values/plain-data.ts";
import { isSame, valueAt } from "../../values/plain-data.ts";
import type { Plan } from "../plan/plan.ts";
import type { AnyRow } from "../repository/repository.ts";

/**
 * Throws a 422 for a field that only other versions take, and that this one's own body has dropped, unless it is sent
 * back as this version shows the stored `item`.
 */
export async function demandOthersSentBack({ views, bodies }: Plan, ctx: Context, item?: AnyRow): Promise<void> {
  const others = memoOf(ctx).get(OTHERS_FIELDS) as Data | undefined;
  if (!others) return;
  const arrived = bodies?.received(ctx)?.sent;
  const sent = Object.entries(others).filter(([name, value]) => !isSame(value, valueAt(arrived, [name])));
  const inside = (memoOf(ctx).get(OTHERS_MEMBERS) ?? []) as (string | number)[][];
  if (!sent.length && !inside.length) return;
  const shown = item && asJsonData(await views.get(ctx.version ?? "")?.show(item, ctx));
  const [name] = sent.find(([name, value]) => !isSame(value, valueAt(shown, [name]))) ?? [];
  if (name !== undefined) refuseAt([name], "other_version", NO_SUCH_FIELD);
  const paths = pathsIn(shown);
  const unshown = inside.find((path) => !paths.includes(path.filter((key) => typeof key === "string").join(".")));
  if (unshown) refuseAt(unshown, "other_version", NO_SUCH_FIELD);
}
