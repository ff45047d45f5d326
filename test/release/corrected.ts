/** The commit that `npm run test:release` holds today's source to. */
export const RELEASE = "368c992";

/** The release's tests that expect a wrong result, by full name, each with the reason why it is wrong. */
export const corrected: Record<string, string> = Object.fromEntries([
  ...["memory", "D1"].flatMap((store) =>
    ["undefined", "revision"].map((field) => [
      `on ${store} with the version field ${field} a stale or weak tag is a 412, and a missing one a 428 where it is required`,
      "A proxy that compresses marks the current tag weak, and a write with that tag must go through.",
    ]),
  ),
  ...["GET /zoos", "POST /zoos", "PUT /zoos/1", "PATCH /zoos/1", "DELETE /zoos/1", "DELETE /zoos?id__gt=0"].map(
    (request) => [
      `when the database fails at any step of ${request}, the answer is a 500 and nothing is written`,
      "A lost connection to D1 is routine, and is a 503 with Retry-After.",
    ],
  ),
]);
