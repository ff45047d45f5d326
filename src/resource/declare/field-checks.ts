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
  for (const layout of new Set([shownAs, listedAs, ...written])) {
    const [unlike] = [
      ...[shownAs, listedAs].flatMap((other) => unlikeIn(layout, other, isAsHidden)),
      ...written.flatMap((other) => unlikeIn(layout, other, isAsLocked)),
    ];
    if (unlike)
      misuse(`"${unlike}" of "${name}" has permissions in one schema and not in another. Give it them in each.`);
  }
}

function isAsHidden(place: Place, twin: Place): boolean {
  return !place.guards?.see.length || !!twin.guards?.see.length;
}

function isAsLocked(place: Place, twin: Place): boolean {
  return !place.guards || !!twin.guards || !!twin.readOnly;
}

/** The paths of the fields whose twins in `other` are not guarded as well. Only a serializer's, with no `shape`, can be. */
function unlikeIn(layout: Layout | undefined, other: Layout | undefined, isAlike: typeof isAsHidden): string[] {
  return (layout?.([]) ?? []).flatMap((place) => {
    const twin = place.computed || place.shape ? undefined : twinOf(other, place);
    if (!twin || twin.computed) return [];
    if (!isAlike(place, twin)) return place.name;
    return unlikeIn(place.inner, twin.inner, isAlike).map((path) => `${place.name}.${path}`);
  });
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
