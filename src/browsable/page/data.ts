export type Data = Record<string, unknown>;

/** The names and positions that lead to a value. */
export type Path = readonly (string | number)[];

export function isData(value: unknown): value is Data {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof File);
}

/** Own members only, so that `constructor` is a name like any other. */
export function memberOf(value: unknown, name: string): unknown {
  return isData(value) && Object.hasOwn(value, name) ? value[name] : undefined;
}

/** An object of the entries that have a value. */
export function dataFrom(entries: (readonly [string, unknown])[]): Data {
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

export function namesIn(...values: unknown[]): string[] {
  return [...new Set(values.filter(isData).flatMap(Object.keys))];
}

/** A text that is the same for equal values, whatever the order of their members. */
export function fingerprint(value: unknown): string {
  return `${JSON.stringify(value, (_, member) => {
    if (member instanceof File) return [member.name, member.size, member.lastModified];
    if (!isData(member)) return member;
    const names = Object.keys(member).sort();
    return Object.fromEntries(names.map((name) => [name, member[name]]));
  })}`;
}

export function isSame(first: unknown, second: unknown): boolean {
  return fingerprint(first) === fingerprint(second);
}

/** The names in a JSON Pointer (RFC 6901). */
export function pathOf(pointer: string): string[] {
  const names = pointer.split("/").slice(1);
  return names.map((name) => name.replaceAll("~1", "/").replaceAll("~0", "~"));
}
