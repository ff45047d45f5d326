import type { Context } from "../../core/contracts/context.ts";
import { misuse } from "../../core/contracts/errors.ts";
import type { RouteExtras } from "../../core/contracts/extras.ts";
import { allRoutes, extrasOf, onceFor } from "../../core/door.ts";
import { valueAt } from "../../values/plain-data.ts";
import type { FieldContext } from "../field.ts";
import { createField, declareField, type Field, type FieldOptions, type Only } from "../field.ts";
import type { TypeOf } from "../infer.ts";
import { string } from "./text.ts";

type ComputedField<Output, Owner, Options> = Field<
  { input: never; value: never; stored: never; output: Output; owner: Owner },
  NoInfer<Options> & { readOnly: true }
>;

type LinkOptions = Pick<FieldOptions<string>, "optional" | "nullable" | "title" | "description" | "permissions">;

/**
 * A read-only field whose value is worked out from the whole object. It cannot wait: load what it needs beforehand.
 *
 * @example
 * serializer({ label: computed(string(), (zoo: Zoo) => `${zoo.name}, ${zoo.city}`) });
 */
export function computed<Type extends Field, Owner, Ctx extends Context = FieldContext>(
  type: Type,
  compute: (
    owner: Owner,
    ctx: Ctx,
  ) => TypeOf<Type, "stored"> | (NonNullable<Type["types"]>["options"] extends { optional: true } ? undefined : never),
): ComputedField<TypeOf<Type, "output">, NoInfer<Owner>, NonNullable<Type["types"]>["options"]> {
  return createField({ ...type.kind, compute }, { ...type.options, readOnly: true });
}

/**
 * The URL of a named route. `params` says which key of the object fills each parameter; the others are the request's.
 *
 * Make it `optional` if a value may be missing, empty, `.` or `..`, since no URL can hold those.
 *
 * @example
 * serializer({ url: link("animals.retrieve", { id: "id" }), zoo: link("zoos.retrieve", { id: "zooId" }) });
 */
export function link<const Options extends LinkOptions = object>(
  route: string,
  params: Record<string, string> = {},
  options?: Only<Options, LinkOptions>,
): ComputedField<string, unknown, Options> {
  const sources = Object.entries(params).map(([name, source]) => [name, source.split(".")] as const);
  return declareField(
    "link",
    [],
    {
      ...string().kind,
      describe: () => ({ type: "string", format: "uri" }),
      compute(owner, ctx) {
        if (!ctx) misuse(`A link to "${route}" needs a request. Use its serializer as a route's response.`);
        const values = { ...ctx.params };
        const { paramText } = onceFor(ctx, sources, () => extrasNamed(route, ctx));
        for (const [name, path] of sources) {
          const stored = valueAt(owner, path) ?? "";
          const value = paramText?.(name, stored, ctx) ?? `${stored}`;
          // No URL can hold an empty segment, or one of dots.
          if (/^\.{0,2}$/.test(value)) return undefined;
          values[name] = value;
        }
        return ctx.urlFor(route, values);
      },
    },
    { ...options, readOnly: true },
  );
}

function extrasNamed(name: string, ctx: Context): RouteExtras {
  const route = allRoutes(ctx).find((each) => each.name === name);
  return route ? extrasOf(route) : {};
}
