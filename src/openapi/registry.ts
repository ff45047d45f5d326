/** Gives things in a document names that do not collide. */
export interface Registry {
  /** The name of the thing that `key` stands for. A new one gets `wish`, numbered if need be, and is then made. */
  name(wish: string, key: unknown, make?: () => unknown): string;
  entry(name: string): unknown;
  entries(): Record<string, unknown>;
}

export type Registries = Record<"schemas" | "schemes" | "ids", Registry>;

export function createRegistry(): Registry {
  const names = new Map<unknown, string>();
  const things = new Map<string, unknown>();
  const uses = new Map<string, number>();
  return {
    name(wish, key, make) {
      const known = names.get(key);
      if (known) return known;
      // OpenAPI 3.1 §4.8.7.1 allows no other characters in the name of a component.
      const stem = wish.replace(/[^\w.-]+/g, "_");
      let count = uses.get(stem) ?? 1;
      let name = stem;
      while (things.has(name)) name = `${stem}${++count}`;
      uses.set(stem, count);
      // The name is taken before the thing is made, since a schema may refer to itself.
      names.set(key, name);
      things.set(name, undefined);
      things.set(name, make?.());
      return name;
    },
    entry: (name) => things.get(name),
    entries: () => Object.fromEntries(things),
  };
}
