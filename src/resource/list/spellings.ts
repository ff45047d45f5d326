// Other ways to write a list's filters, as admin screens send them.

import type { Filter } from "../plan/list-parts.ts";
import type { NameIn } from "../plan/names.ts";
import type { Param } from "../plan/param.ts";
import type { Plan } from "../plan/plan.ts";

const SHORT_FORM = /^(.*[^_])_(ne|in|lte?|gte?|contains|like|isnull)$/;

/** `views_gte` for `views__gte`, and `title_like` for `title__contains`, unless a parameter or field has that name. */
export function shortForms(plan: Plan, params: ReadonlyMap<string, Param>, nameIn: NameIn): [string, Param][] {
  return plan.filters.flatMap(({ name, suffix }) => {
    const param = params.get(nameIn(name) + suffix) as Param;
    const forms = [suffix.slice(1), ...(suffix === "__contains" ? ["_like"] : [])].map((end) => nameIn(name) + end);
    return forms
      .filter((form) => suffix && !params.has(form) && splitShortForm(plan, form, nameIn))
      .map((form): [string, Param] => [form, { ...param, unlisted: true }]);
  });
}

/** `views_gte` as `views` and `_gte`. */
export function splitShortForm({ fields }: Plan, name: string, nameIn: NameIn): [string, string] | undefined {
  const stem = [...fields.keys()].some((field) => nameIn(field) === name) ? undefined : SHORT_FORM.exec(name)?.[1];
  return stem ? [stem, name.slice(stem.length)] : undefined;
}

/**
 * Whether `?id=3&id=25` asks for either value. That holds for other fields only by option, since a guard that reads the
 * first `?owner=` would not see the second.
 */
export function mayRepeat({ fields, key, lookup, conventions }: Plan, { name, takesSeveral }: Filter): boolean {
  const stored = fields.get(name)?.stored;
  return !!takesSeveral && (conventions === "json-server" || stored === key || stored === lookup.field);
}
