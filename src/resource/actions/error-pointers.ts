import type { Context } from "../../core/contracts/context.ts";
import { HttpError } from "../../core/contracts/errors.ts";
import type { NameIn } from "../plan/names.ts";
import { namesOf, namesWithin } from "../plan/names.ts";
import type { Plan } from "../plan/plan.ts";

/**
 * Repositories name the fields of a row, and merges and hooks those of the newest version.
 * This makes their errors point into the body as the client wrote it.
 */
export function inClientTerms(
  error: unknown,
  { fields, envelope, relations }: Plan,
  ctx: Context,
  within?: string,
): unknown {
  if (!(error instanceof HttpError) || !error.problem.errors || !pointsIntoBody(error, ctx)) return error;
  // The errors of a list of items are turned one by one.
  if (Array.isArray(ctx.body) && within === undefined && ctx.route?.name?.endsWith(".bulkCreate")) return error;
  const nameIn = namesOf(ctx.route ?? {});
  const shown = new Map([...fields].map(([name, { stored }]) => [stored, name]));
  for (const { field, name } of relations) shown.set(field, name);
  const prefix = within ?? (envelope.item && ctx.body !== undefined ? `/${envelope.item}` : "");
  const { title, status, code, detail: before, errors: given, ...extensions } = error.problem;
  const namesRow = code === "unique_conflict" || code === "constraint_failed";
  let detail = before;
  const errors = given.flatMap((each, at) => {
    const [, first = "", ...rest] = each.pointer.split("/");
    const name = namesRow || each.code === "unique" ? shown.get(first) : first;
    if (name === undefined) return [];
    const pointer = prefix + (name && pointerIn(nameIn, [name, ...rest]));
    if (!at && each.pointer) detail = detail.replace(`${each.pointer}: `, () => `${pointer}: `);
    return [{ ...each, pointer }];
  });
  if (namesRow && errors.length) detail = `${errors.map(({ pointer }) => pointer).join(", ")}: ${detail}`;
  return new HttpError(status, {
    title,
    code,
    detail,
    extensions,
    headers: error.headers,
    ...(errors.length && { errors }),
  });
}

function pointerIn(nameIn: NameIn, [name = "", ...rest]: readonly string[]): string {
  const isIndex = /^\d+$/.test(name);
  const inner = rest.length ? pointerIn(isIndex ? nameIn : namesWithin(nameIn, name), rest) : "";
  return `/${isIndex ? name : nameIn(name)}${inner}`;
}

/** A 403 that points somewhere is that of a field: in a body, or in the query of a list. */
function pointsIntoBody({ status }: HttpError, ctx: Context): boolean {
  return status === 409 || status === 422 || (status === 403 && ctx.body !== undefined && !ctx.route?.list);
}
