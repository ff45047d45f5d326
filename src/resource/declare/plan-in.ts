import { PLAN } from "../../schema/relations.ts";
import type { Plan } from "./plan.ts";

/** The plan behind what `resource()` gave, or behind one of its routes. */
export function planIn(holder: unknown): Plan | undefined {
  return (holder as Record<symbol, Plan> | undefined)?.[Symbol.for(PLAN)];
}
