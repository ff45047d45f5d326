/** The methods that only read (RFC 9110 §9.2.1), but for TRACE, which no `Request` can carry. */
export function isSafe(method: string): boolean {
  return method === "GET" || method === "HEAD" || method === "OPTIONS";
}

/** Whether a request, or a route, only reads: by its method, or because the route says so. */
export function isRead(method: string, route: { readOnly?: boolean } | undefined): boolean {
  return isSafe(method) || route?.readOnly === true;
}
