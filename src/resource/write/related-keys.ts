// The places in a write that name related rows.

import type { Context } from "../../core/contracts/context.ts";
import type { FieldError } from "../../core/contracts/errors.ts";
import { refuse } from "../../core/contracts/errors.ts";
import { isData, mapValues } from "../../values/plain-data.ts";
import type { Relation } from "../plan/relation.ts";
import { targetOfRelation } from "../plan/relation.ts";
import type { AnyRow } from "../repository/repository.ts";

/** One place in a body that names a related row. */
export interface Mention {
  relation: Relation;
  path: (string | number)[];
  holder: AnyRow;
  slot: string | number;
}

/** A serializer lets null pass, since it may be what a row that the caller cannot see was shown as. Here it is not. */
export function demandRelated(relations: readonly Relation[], values: AnyRow): void {
  const errors = mentionsIn(relations, values, [])
    .filter(({ relation, holder, slot }) => holder[slot] === null && !relation.mayBeNone)
    .map(({ path }) => ({ pointer: `/${path.join("/")}`, code: "null", detail: "This field may not be null." }));
  refuseFields(errors);
}

/** A body as it was sent, with the name of each related item that was sent back expanded. */
export function withoutExpansions(relations: readonly Relation[], sent: unknown, ctx: Context): unknown {
  if (Array.isArray(sent)) return sent.map((each) => withoutExpansions(relations, each, ctx));
  if (!relations.length || !isData(sent)) return sent;
  const nameOf = (relation: Relation, item: unknown): unknown => {
    if (Array.isArray(item)) return item.map((each) => nameOf(relation, each));
    if (!isData(item)) return item;
    const { nameIn, addressBy } = targetOfRelation(relation);
    return item[nameIn(ctx.version, addressBy(relation.by).name)];
  };
  return mapValues(sent, (value, name) => {
    const relation = relations.find((each) => each.name === name && !each.readOnly);
    if (!relation) return value;
    return relation.kind === "owned" ? withoutExpansions(relation.inner, value, ctx) : nameOf(relation, value);
  });
}

export function refuseFields(errors: FieldError[]): void {
  const [first, ...rest] = errors;
  const others = rest.length ? ` (and ${rest.length} more)` : "";
  if (first) refuse(422, "invalid_body", `Invalid body: ${first.pointer}: ${first.detail}${others}`, { errors });
}

export function mentionsIn(relations: readonly Relation[], holder: AnyRow, before: Mention["path"]): Mention[] {
  return relations.flatMap((relation): Mention[] => {
    const { kind, name, field, readOnly, inner } = relation;
    if (readOnly || holder[field] === undefined) return [];
    if (kind === "one") return [{ relation, path: [...before, name], holder, slot: field }];
    const list = (holder[field] ?? []) as AnyRow[];
    return list.flatMap((each, at) =>
      kind === "owned"
        ? mentionsIn(inner, each, [...before, name, at])
        : [{ relation, path: [...before, name, at], holder: list as object as AnyRow, slot: at }],
    );
  });
}
