/** The commit that `npm run test:release` holds today's source to. */
export const RELEASE = "0a93049";

/** The release's tests that expect a wrong result, by full name, each with the reason why it is wrong. */
export const corrected: Record<string, string> = {};
