import { HttpError, misuse } from "../../core/contracts/errors.ts";
import { checkOptionNames } from "../../core/door.ts";
import { isRejection } from "../../storage/sql-causes.ts";
import type { Gate } from "../access/gate.ts";
import type { Plan } from "../plan/plan.ts";
import { constraintNames } from "../repository/constraint-names.ts";
import { engineOf } from "../repository/engine.ts";
import { errorBehind } from "../repository/sql-errors.ts";

/** The resource's own answer to a write that broke one of its `constraints`, or else the error as it is. */
export async function byConstraint(error: unknown, { plan, request }: Gate): Promise<unknown> {
  const { constraints, repository } = plan;
  const cause = error instanceof HttpError ? errorBehind(error) : error;
  if (!constraints || !isRejection(cause)) return error;
  const driver = await engineOf(repository)?.driverFor?.(...request);
  const names = driver ? await constraintNames(cause, driver) : [];
  const name = names.find((each) => Object.hasOwn(constraints, each));
  const answer = name && constraints[name];
  if (!answer) return error;
  const { status = error instanceof HttpError ? error.status : 422, code, detail, pointer } = answer;
  return new HttpError(status, { code, detail, ...(pointer && { errors: [{ pointer, code, detail }] }) });
}

export function checkConstraints({ constraints = {} }: Plan): void {
  for (const [name, answer] of Object.entries(constraints)) {
    checkOptionNames(answer, ["status", "code", "detail", "pointer"]);
    const { status = 409, code, detail, pointer = "/" } = answer;
    if (!code || !detail) misuse(`Give the constraint "${name}" a "code" and a "detail".`);
    if (status !== 409 && status !== 422) misuse(`The "status" of the constraint "${name}" must be 409 or 422.`);
    if (!pointer.startsWith("/")) misuse(`The "pointer" of the constraint "${name}" must start with a slash.`);
  }
}
