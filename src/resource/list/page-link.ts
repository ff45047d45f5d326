import type { Slice } from "../plan/list-parts.ts";

/** The escapes of characters that a query may also hold as they are, and that mean nothing to its reader. */
const NEEDLESS_ESCAPES = /%(?:2[14789CF]|3[ABF]|40|5[BD]|7[CE])/g;

/**
 * The URL of this list with other values for its paging parameters. Commas are escaped, since many readers of `Link`
 * split at each. Where that would make the link longer than the api takes, they are left as a client would write them.
 */
export function pageLink(here: URL, params: NonNullable<Slice["next"]>, mostCharacters: number): string {
  const query = new URLSearchParams(here.search);
  for (const [name, value] of Object.entries(params)) {
    if (value === undefined) query.delete(name);
    else query.set(name, `${value}`);
  }
  const [address] = here.href.split(/[?#]/, 1);
  const linkWith = (text: string) => `${address}${text && "?"}${text}${here.hash}`;
  const text = query.toString();
  const link = linkWith(text);
  return link.length > mostCharacters ? linkWith(text.replace(NEEDLESS_ESCAPES, decodeURIComponent)) : link;
}
