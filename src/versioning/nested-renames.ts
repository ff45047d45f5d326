import type { StandardSchema } from "../core/contracts/schema.ts";
import { inverted, renamesOf, translated } from "../schema/renames.ts";

type Names = Record<string, string>;

/**
 * Gathers the renames of the serializers in a schema. The function is called for each version that changed, newest
 * first, with the route's own renames, and gives those and the serializers' as paths from the top.
 */
export function renameWalker(schema: StandardSchema | undefined): (version: string, own?: Names) => Names {
  // Each comes after the one that holds it, whose renames may move it.
  const places = renamesOf(schema).map(({ path, byVersion }) => ({ path, byVersion }));
  return (version, own) => {
    const names = { ...own };
    for (const place of places) {
      const newer = place.path;
      place.path = translated(inverted(names), newer);
      for (const [old, now] of Object.entries(place.byVersion[version]?.renamed ?? {})) {
        names[below(place.path, old)] = below(newer, now);
      }
    }
    return names;
  };
}

/** From a version's names to the newest's, given those that lead to the next version and those that lead on from it. */
export function toNewest(toNext: Names, onward: Names): Names {
  const fromNext = inverted(toNext);
  return Object.fromEntries([
    ...Object.entries(onward).map(([next, newest]) => [translated(fromNext, next), newest]),
    ...Object.entries(toNext).map(([own, next]) => [own, translated(onward, next)]),
  ]);
}

function below(path: string, name: string): string {
  return path ? `${path}.${name}` : name;
}
