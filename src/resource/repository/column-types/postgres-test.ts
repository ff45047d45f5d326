import { toJson } from "../../../values/json.ts";
import { signOf } from "../operators.ts";
import type { Bind, Test } from "./rules.ts";

/** Compares `operand` with the test's values, each cast to `type`. An index serves it if one has that operand. */
export function compareAs(operand: string, type: string, { op, texts }: Test, bind: Bind): string {
  if (op !== "in") return `${operand} ${signOf(op)} ${bind(texts[0] as string)}::text::${type}`;
  return `${operand} = ANY (ARRAY(SELECT jsonb_array_elements_text(${bind(toJson(texts))}::text::jsonb)::${type}))`;
}
