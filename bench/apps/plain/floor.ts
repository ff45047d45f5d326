// The floors do the same work with no framework: a trie written by hand, and only the checks that these requests need.
import type { Route } from "../../routes.ts";

interface Node {
  children: Map<string, Node>;
  methods: Set<string>;
}

export default (routes: Route[], answer = (id: string | undefined): unknown => ({ id })) => {
  const find = router(routes);
  return (request: Request) => {
    const found = find(request, 0);
    if (!found) return new Response(null, { status: 404 });
    if (!request.headers.get("accept")?.includes("json")) return new Response(null, { status: 406 });
    return Response.json(answer(found.id));
  };
};

/** Makes the function that finds a request's route and its last parameter, after `skipped` characters of the path. */
export function router(routes: Route[]) {
  const root: Node = { children: new Map(), methods: new Set() };
  for (const { method, path } of routes) {
    let node = root;
    for (const key of path.replace(/:\w+/g, ":").slice(1).split("/")) {
      const child = node.children.get(key) ?? { children: new Map(), methods: new Set<string>() };
      node.children.set(key, child);
      node = child;
    }
    node.methods.add(method);
  }
  return ({ url, method }: Request, skipped: number) => {
    let node: Node | undefined = root;
    let id: string | undefined;
    for (let start = url.indexOf("/", 8) + 1 + skipped, end = 0; node && end >= 0; start = end + 1) {
      end = url.indexOf("/", start);
      const segment = url.slice(start, end < 0 ? url.length : end);
      const param: Node | undefined = node.children.get(":");
      if (param) id = segment;
      node = param ?? node.children.get(segment);
    }
    return node?.methods.has(method) ? { id } : undefined;
  };
}
