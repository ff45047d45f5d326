/**
 * What Cloudflare does in front of a Worker by its documentation, and local tools do not: it compresses JSON from
 * 48 bytes up and marks the tag weak, and keeps a 200 that says nothing, under a key that holds no credential.
 */
export function edgeBefore(api) {
  const cache = new Map();
  return {
    async fetch(request) {
      const { pathname, search } = new URL(request.url);
      const kept = request.method === "GET" && cache.get(pathname + search);
      if (kept) return new Response(kept.body, kept);
      const response = await api.fetch(request);
      const { status, headers } = response;
      const body = await response.text();
      const control = headers.get("cache-control") ?? "";
      const isCompressed =
        body.length >= 48 && /json/.test(headers.get("content-type")) && !/no-transform/.test(control);
      if (isCompressed && headers.get("etag")?.startsWith('"')) headers.set("etag", `W/${headers.get("etag")}`);
      const isShared = request.method === "GET" && status === 200 && !/private|no-store|no-cache/.test(control);
      if (isShared && !headers.has("set-cookie")) cache.set(pathname + search, { body, status, headers });
      return new Response(body || null, { status, headers });
    },
  };
}
