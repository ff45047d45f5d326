import { refuse } from "../../core/contracts/errors.ts";

export function refuseDuplicate(fields: readonly string[]): never {
  const detail = fields.length > 1 ? "Another item has the same values." : "Another item has the same value.";
  const errors = fields.map((field) => ({ pointer: `/${field}`, code: "unique", detail }));
  refuse(409, "unique_conflict", detail, errors.length ? { errors } : {});
}

/** Refuses a value that passed its schema and still cannot be kept. `field` is named as in a row. */
export function refuseValue(field: string, code: string, detail: string): never {
  refuse(422, "constraint_failed", detail, { errors: [{ pointer: `/${field}`, code, detail }] });
}

/** For a write that the database itself does not allow this caller, as by row-level security or a trigger that skips it. */
export function refuseBarred(): never {
  refuse(403, "permission_denied", "A trigger or policy of the database does not allow this change.");
}
