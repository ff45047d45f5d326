/** Sends a request straight to `api.fetch`. `json` is a body to send as JSON; `env` and `runtime` are passed on. */
export async function call(api, path, { json, env, runtime, ...init } = {}) {
  const headers = new Headers(init.headers);
  if (json !== undefined && !headers.has("content-type")) headers.set("content-type", "application/json");
  const body = json === undefined ? init.body : JSON.stringify(json);
  const url = path.startsWith("/") ? `https://api.test${path}` : path;
  const request = new Request(url, { method: body === undefined ? "GET" : "POST", ...init, headers, body });
  return api.fetch(request, env, runtime);
}

/** The same, giving the response's status, headers and body, parsed if it is JSON. */
export async function read(api, path, init) {
  const response = await call(api, path, init);
  // workerd warns of `text()` on a type that it does not know to be text.
  const text = new TextDecoder().decode(await response.arrayBuffer());
  const isJson = text && response.headers.get("content-type")?.includes("json");
  return { status: response.status, headers: response.headers, body: isJson ? JSON.parse(text) : text };
}
