/** Sets a header, but adds to those that are lists: every cookie and link is kept, and `Vary` only grows. */
export function addHeader(headers: Headers, name: string, value: string): void {
  const vary = name === "vary" && headers.get(name);
  if (vary) headers.set(name, listHeader(`${vary},${value}`.match(/[^\s,]+/g) ?? []));
  else if (name === "set-cookie" || name === "link") headers.append(name, value);
  else headers.set(name, value);
}

/** The same for several. It neither copies nor iterates what it need not, since both are slow on Deno. */
export function addHeaders(headers: Headers, more: HeadersInit | undefined): Headers {
  if (more && Symbol.iterator in more) {
    (more instanceof Headers ? more : new Headers(more)).forEach((value, name) => {
      addHeader(headers, name, value);
    });
    return headers;
  }
  for (const name in more) {
    // No list has a longer name, and `toLowerCase` is slow on V8.
    if (name.length > "set-cookie".length) headers.set(name, more[name] as string);
    else addHeader(headers, name.toLowerCase(), more[name] as string);
  }
  return headers;
}

/** The value of a header that is a list, with each member once. */
export function listHeader(members: readonly string[]): string {
  return [...new Set(members)].join(", ");
}
