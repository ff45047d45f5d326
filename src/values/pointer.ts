/** One step of a JSON Pointer (RFC 6901 §3), with its slash. */
export function pointerTo(key: string): string {
  return `/${key.replaceAll("~", "~0").replaceAll("/", "~1")}`;
}

/** What a reference such as `#/$defs/Book` leads to in `root`. One that leaves the document leads to `undefined`. */
export function referenced(ref: string, root: object): unknown {
  if (ref !== "#" && !ref.startsWith("#/")) return undefined;
  const steps = ref.split("/").slice(1);
  const keys = steps.map((step) => decoded(step).replaceAll("~1", "/").replaceAll("~0", "~"));
  return keys.reduce<unknown>((at, key) => Object(at)[key], root);
}

/** A name with a bare `%` is taken as it is written. */
function decoded(step: string): string {
  try {
    return decodeURIComponent(step);
  } catch {
    return step;
  }
}
