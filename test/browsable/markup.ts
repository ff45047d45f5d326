import { read } from "../support/call.ts";

const accept = "text/html,application/xhtml+xml,application/xml;q=0.9,image/avif,image/webp,*/*;q=0.8";

/** Gets a path as a browser does. */
export const open = (api, path, headers = {}) => read(api, path, { headers: { accept, ...headers } });

/** An attribute of each element that matches, or with none named, its text. */
export async function select({ body }, selector, attribute?) {
  const found = [];
  const handlers = {
    element: (element) => void found.push(attribute ? element.getAttribute(attribute) : ""),
    text: ({ text }) => void (attribute || found.push(found.pop() + text)),
  };
  await new HTMLRewriter().on(selector, handlers).transform(new Response(body)).text();
  return found.map((text) => text?.replaceAll("&quot;", '"').replaceAll("&amp;", "&"));
}
