// What the page's script and the renderer agree on for the search of related items.

/** The request header that asks a page for related items, as in `field=customer&text=acme`. */
export const FIND_HEADER = "restline-find";

/** The answer, as JSON in the element `#found`. */
export interface Found {
  choices: { key: unknown; label: string }[];
  hasMore: boolean;
}
