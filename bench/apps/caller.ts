export const TOKEN = "bench-token";
export const ORIGIN = "https://app.example.com";
/** High enough that no request is refused. */
export const LIMIT = 1_000_000_000;

export function findUser(token: string): { id: number } | null {
  return token === TOKEN ? { id: 1 } : null;
}

export type Verify = (token: string) => ReturnType<typeof findUser> | Promise<ReturnType<typeof findUser>>;
