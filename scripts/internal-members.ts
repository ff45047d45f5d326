/**
 * Members of Restline's own working objects, which the build gives short names. An app's bundler cannot, since it does
 * not know that nobody else reads them. None may be part of the API, of a platform's, or of a stored format, and none
 * may be read by a name in a string. `npm run test:package` checks the first and the last.
 */
export const INTERNAL_MEMBERS: readonly string[] = [
  // A request.
  ...["app", "added", "asked", "authorized", "bodyError", "foundIp", "heldState", "parsedQuery", "parsedUrl"],
  ...["parsing", "reading", "quotas", "received", "sentUrl", "lastResponse", "foundEntry", "usedParser"],
  // A route and the trie.
  ...["ownPermissions", "negotiate", "steps", "versionAt", "trie", "literals", "paramChild", "wildcard", "segments"],
  ...[
    "patternParts",
    "declaredRoutes",
    "routesByName",
    "madeFrom",
    "ownScope",
    "cutResult",
    "wildcardAt",
    "paramPlaces",
    "versionChildren",
    "filed",
    "fitting",
    "trail",
    "offer",
    "fit",
    "rank",
  ],
  // What features hand to the core.
  ...["readsNames", "takeOver", "adaptersFor", "escapeSegment"],
  // A throttle's callers.
  ...["pressure", "unsent", "readAt", "wroteAt", "hurriedUntil", "readingUntil", "writingUntil", "lane", "logs"],
  ...["revision", "lengthMs", "delayMs", "byIp", "byId", "isDown", "forCharge"],
];

export function shortName(at: number): string {
  const letters = "etnrosiaulcfdhpmygwvbxkqzjETNROSIAULCFDHPMYGWVBXKQZJ";
  return letters[at] ?? `$${at}`;
}
