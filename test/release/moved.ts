/** Modules that are no part of the API but that the release's tests import, each with its path today. */
export const moved: Record<string, string> = {
  "src/http/memoize.ts": "src/values/memoize.ts",
};
