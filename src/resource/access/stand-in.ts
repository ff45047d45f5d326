import { passGuards } from "../../core/door.ts";
import type { Gate } from "./gate.ts";

/** Charges a write that stands in for another action to that action's throttles, unless it has paid them already. */
export async function chargeAs({ caller, ctx }: Gate): Promise<void> {
  const throttles = caller.policies.throttles.filter((throttle) => !ctx.policies.throttles.includes(throttle));
  if (throttles.length) await passGuards(caller, { throttles });
}
