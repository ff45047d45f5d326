import type { Context } from "../core/contracts/context.ts";
import { isPromise } from "../core/contracts/maybe-promise.ts";
import { Reply } from "../core/contracts/reply.ts";
import type { Route } from "../core/contracts/route.ts";
import type { JsonSchema } from "../values/json-schema.ts";

/**
 * An envelope is a function, so the only way to describe it is to call it. `inner` goes where `sample` comes out.
 * One that needs a real request, or real data, is described as allowing anything.
 */
export function envelopeSchema<Sample>(
  envelope: (sample: Sample, ctx: Context) => unknown,
  sample: Sample,
  inner: JsonSchema,
  route: Route,
  version: string | undefined,
): JsonSchema {
  const describe = (value: unknown): JsonSchema => {
    if (value === sample) return inner;
    if (value instanceof Reply) return describe(value.data);
    if (Array.isArray(value)) return value.length ? { type: "array", items: describe(value[0]) } : { type: "array" };
    if (/^(string|number|boolean)$/.test(typeof value)) return { type: typeof value };
    if (!value || Object.getPrototypeOf(value) !== Object.prototype) return {};
    const members = Object.entries(value);
    return {
      type: "object",
      properties: Object.fromEntries(members.map(([key, member]) => [key, describe(member)])),
      // Any other member may come and go with the data.
      required: members.filter(([, member]) => member === sample).map(([key]) => key),
    };
  };
  const ctx: Partial<Context> = {
    route,
    policies: route,
    method: route.method,
    version,
    user: null,
    state: {},
    ...sampleRequest(route),
  };
  try {
    const wrapped = envelope(sample, ctx as Context);
    if (isPromise(wrapped)) wrapped.then(undefined, () => {});
    return describe(wrapped);
  } catch {
    return {};
  }
}

function sampleRequest({ path }: Route): Partial<Context> {
  const url = new URL(path, "https://example.com");
  return { url, path, request: new Request(url), headers: new Headers(), params: {}, query: {} };
}
