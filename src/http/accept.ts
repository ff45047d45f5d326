import { inRange, type MediaType, parseMediaType, syntaxOf } from "./media-type.ts";

// How closely a range names an offer.
const NO_FIT: number = 0;
const ANY_TYPE = 1;
const SAME_FAMILY = 2;
const SAME_SYNTAX = 3;
const EXACT = 4;

export interface MediaRange extends MediaType {
  q: number;
}

/** The ranges of an `Accept` header (RFC 9110 §12.5.1), best first, and in the client's order among equals. */
export function parseAccept(header: string): MediaRange[] {
  return (header.match(/(?:"(?:\\.|[^"\\])*"?|[^,"])+/g) ?? [])
    .map(parseMediaType)
    .map((range) => ({ ...range, q: Number(range.params.get("q") || 1) }))
    .filter(({ type, q }) => type.includes("/") && q >= 0)
    .sort((a, b) => b.q - a.q);
}

/**
 * The offer that the client likes best. An offer takes the q-value of the most specific range that covers it.
 * Ties go to the more specific range, then to the client's order, then to the order of `offers`.
 */
export function bestOffer<Offer extends { mediaType: string }>(
  header: string,
  offers: readonly Offer[],
): Offer | undefined {
  const ranges = parseAccept(header);
  if (!ranges.length) return offers[0];
  return offers
    .map((offer) => {
      let best = { offer, q: 0, fit: NO_FIT, rank: 0 };
      ranges.forEach((range, rank) => {
        const fit = specificity(range, offer.mediaType);
        if (fit > best.fit) best = { offer, q: range.q, fit, rank };
      });
      return best;
    })
    .sort((a, b) => b.q - a.q || b.fit - a.fit || a.rank - b.rank)
    .find(({ q }) => q)?.offer;
}

function specificity({ type, q }: MediaRange, offered: string): number {
  if (type === offered) return EXACT;
  if (inRange(offered, type)) return type === "*/*" ? ANY_TYPE : SAME_FAMILY;
  // Asking for a `+json` type accepts JSON. Refusing one says nothing about JSON.
  return q && syntaxOf(type) === offered ? SAME_SYNTAX : NO_FIT;
}
