import type { VersionVariant } from "../core/contracts/policies.ts";
import type { Route } from "../core/contracts/route.ts";
import { allRoutes } from "../core/door.ts";
import { paramsOf } from "./schema-fields.ts";
import { memberOf, type View } from "./view.ts";

type Variant = Route & Pick<VersionVariant, "renamed">;

/** Puts another version's names for fields into a URL: in its filters, and in lists of fields such as the ordering. */
export function carryQuery({ ctx }: View, url: URL, version: string): void {
  const from: Variant | undefined = ctx.route;
  const to: Variant | undefined = allRoutes(ctx).find(
    ({ method, path, versions }) => method === ctx.method && path === from?.path && versions?.includes(version),
  );
  const params = paramsOf(to);
  // An adapter renames the query of a resource, but not that of a plain route. So the other version must know the name.
  const among = (known: unknown[] | undefined) => (name: string) => {
    const newest = memberOf(from?.renamed, name) ?? name;
    const renamed = Object.entries(to?.renamed ?? {}).find(([, each]) => each === newest)?.[0] ?? `${newest}`;
    return known?.includes(renamed) ? renamed : name;
  };
  const inName = among(Object.keys(params).map((name) => name.split("__")[0]));
  const entries = [...url.searchParams].map(([name, value]) => [
    name.replace(/^.+?(?=__|$)/, inName),
    value.replace(/[^-,][^,]*/g, among(params[name]?.items?.enum)),
  ]);
  url.search = `${new URLSearchParams(entries)}`;
}
