// What is told at start-up of a resource's fields.

import { misuse, warn } from "../../core/contracts/errors.ts";
import type { Layout, Place } from "../../schema/layout.ts";
import { twinOf } from "../../schema/write.ts";
import type { Plan } from "../plan/plan.ts";

/** Lists that lie deeper are not looked at, since a schema may hold itself. */
const MOST_LEVELS = 4;

/** Throws where a field that has `permissions` would be given away by something that does not ask them. */
export function checkFieldPermissions(plan: Plan): void {
  const { name, bodies, shownAs, listedAs } = plan;
  const sent = [...plan.keys, plan.lookup.field, plan.revisionField, plan.modifiedField];
  for (const { name: field, path, guards, computed } of [...shownAs([]), ...listedAs([])]) {
    if (!guards?.see.length || computed || !sent.includes(path[0])) continue;
    misuse(`"${field}" of "${name}" cannot have "permissions", since URLs or headers hold it. Take them out.`);
  }
  const written = bodies ? [bodies.layout, bodies.patchLayout] : [];
  const demandAlike = (
    guarded: Layout | undefined,
    other: Layout | undefined,
    isEnough: IsEnough,
    before = "",
    level = 0,
  ) => {
    for (const place of level < MOST_LEVELS ? (guarded?.([]) ?? []) : []) {
      const twin = place.computed ? undefined : twinOf(other, place);
      if (!twin || twin.computed) continue;
      if (!isEnough(place, twin)) {
        misuse(
          `"${before}${place.name}" of "${name}" has permissions in one schema and not in another. Give it them in each.`,
        );
      }
      demandAlike(place.inner, twin.inner, isEnough, `${before}${place.name}.`, level + 1);
    }
  };
  const isAsHidden: IsEnough = (place, twin) => !place.guards?.see.length || !!twin.guards?.see.length;
  const isAsLocked: IsEnough = (place, twin) => !place.guards || !!twin.guards || !!twin.readOnly;
  for (const layout of new Set([shownAs, listedAs, ...written])) {
    if (!hasGuards(layout)) continue;
    for (const other of [shownAs, listedAs]) demandAlike(layout, other, isAsHidden);
    for (const other of written) demandAlike(layout, other, isAsLocked);
  }
}

type IsEnough = (place: Place, twin: Place) => boolean;

function hasGuards(layout: Layout | undefined, level = 0): boolean {
  return level < MOST_LEVELS && !!layout?.([]).some(({ guards, inner }) => guards || hasGuards(inner, level + 1));
}

/** Without a key, an object whose text a client has changed cannot be told from a new one. */
export function warnOfKeylessLists({ name, bodies, routes }: Plan): void {
  if (!bodies || !(routes.replace || routes.update)) return;
  const seen = new Set<unknown>();
  const look = (layout: Layout | undefined, before: string, level: number) => {
    for (const place of level < MOST_LEVELS ? (layout?.([]) ?? []) : []) {
      const identity = place.shape?.[0] ?? place;
      if (place.readOnly || place.writeOnly || seen.has(identity)) continue;
      seen.add(identity);
      const members = place.inner?.([]) ?? [];
      const kept = members.find((each) => !each.computed && (each.readOnly || each.writeOnly || each.guards));
      if (place.isList && kept && !members.some((each) => each.isKey || each.name === "id")) {
        const mend = place.shape
          ? 'Mark the field that tells them apart with "x-key": true.'
          : 'Name the field that tells them apart, as in list(…, { key: "sku" }).';
        warn(
          `The objects in "${before}${place.name}" of "${name}" have no key, so an edit may be refused to save their "${kept.name}". ${mend}`,
        );
      }
      look(place.inner, `${before}${place.name}.`, level + 1);
    }
  };
  look(bodies.layout, "", 0);
}
