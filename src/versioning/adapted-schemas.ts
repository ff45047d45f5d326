// The schemas of one version, each made from the next version's and an adapter.

import type { Context } from "../core/contracts/context.ts";
import { misuse } from "../core/contracts/errors.ts";
import type { MaybePromise } from "../core/contracts/maybe-promise.ts";
import { after, attempt } from "../core/contracts/maybe-promise.ts";
import type { StandardSchema, TwoWaySchema } from "../core/contracts/schema.ts";
import { jsonSchemaOf } from "../core/contracts/schema.ts";
import type { Check } from "../core/door.ts";
import { responseCheck } from "../core/door.ts";
import { blankOf } from "../schema/blank.ts";
import type { HoldsGuarded } from "../schema/guarded.ts";
import { guardedAround, guardedIn } from "../schema/guarded.ts";
import type { Lower } from "../schema/lowering.ts";
import { inverted, translated } from "../schema/renames.ts";
import {
  contextIn,
  responseJsonSchemaOf,
  schemaOf,
  sentJsonSchemaOf,
  validating,
  validationIn,
  withValidation,
} from "../schema/schemas.ts";
import type { JsonSchema } from "../values/json-schema.ts";
import { shapeOf } from "../values/json-schema.ts";
import { prune } from "../values/prune.ts";
import type { VersionAdapter } from "./adapter.ts";
import { newerNames, strayIssues } from "./other-names.ts";
import { renaming } from "./renaming.ts";

/** What one adapter does to the body or the query. */
interface Raising {
  part: "body" | "query";
  /** The older version's own schema. */
  own: StandardSchema | undefined;
  renamed: Record<string, string>;
  up: VersionAdapter["up"];
  byResource?: boolean;
}

/** It checks a value by this version's own schema, renames and raises it, and hands it to the next version's. */
export function requestSchema(
  next: StandardSchema | undefined,
  { part, own, renamed, up, byResource }: Raising,
): StandardSchema {
  const names = renaming(renamed);
  const strays = newerNames(renamed);
  const describe = () => (own ? jsonSchemaOf(own, "input") : next && !up && names.schema(jsonSchemaOf(next, "input")));

  const checkOwn: StandardSchema["~standard"]["validate"] = (value, options) => {
    if (validationIn(options).unchecked) return { value };
    const issues = strayIssues(value, strays);
    if (issues.length) return { issues };
    // The standard has no partial form, so a PATCH goes by the newest schema alone unless this one brings its own.
    const isPatch = part === "body" && contextIn(options).method === "PATCH";
    const schema = isPatch ? partialOf(own) : own;
    return schema?.["~standard"].validate(value, validating({ olderVersion: true, byResource }, options)) ?? { value };
  };
  const raise = (value: unknown, ctx: Context) => {
    const data = names.up(value);
    // Whatever is no object goes on as it is: the schema refuses it by name, where `up` would throw.
    return up && data && typeof data === "object" ? up(data as never, ctx) : data;
  };
  const checkNext: StandardSchema["~standard"]["validate"] = (value, options) =>
    after(next?.["~standard"].validate(value, options) ?? { value }, (result) =>
      result.issues ? { issues: names.issues(result.issues) } : result,
    );

  const holding = guardedOlder(own, next, renamed);
  const guarded = part === "body" ? guardedIn(holding).map(({ path }) => path) : [];
  const withBlank = (sent: unknown, options: Parameters<typeof checkNext>[1]) => {
    if (!guarded.length) return options;
    const { blank = blankOf(sent, guarded) } = validationIn(options);
    const raised = attempt(
      () => raise(blank, contextIn(options)),
      () => null,
    );
    return after(raised, (blank) => validating({ blank: blank ?? null }, options));
  };

  const schema = adaptedSchema(describe, (value, options) =>
    after(checkOwn(value, options), (checked) =>
      checked.issues
        ? checked
        : after(withBlank(checked.value, options), (further) =>
            after(raise(checked.value, contextIn(options)), (raised) => checkNext(raised, further)),
          ),
    ),
  );
  return { ...schema, ...holding };
}

/** It shows a value as the next version does, lowers and renames that, and cuts it by this version's own schema. */
export function responseSchema(
  next: TwoWaySchema | undefined,
  { renamed = {}, down, response }: VersionAdapter,
): StandardSchema {
  const names = renaming(renamed);
  const [cutNext, cutOwn] = [next && responseCheck(next), response && ownCheck(response)];
  const describe = () =>
    response ? responseJsonSchemaOf(response) : next && !down && names.schema(responseJsonSchemaOf(next));
  const schema = adaptedSchema(describe, (value, options) => {
    const ctx = contextIn(options);
    const newer = cutNext ? cutNext(value, ctx) : value;
    const older = after(down ? after(newer, (data) => down(data as never, ctx)) : newer, names.down);
    const shown: MaybePromise<unknown> = cutOwn ? after(older, (data) => cutOwn(data, ctx)) : older;
    return after(shown, (data) => ({ value: data }));
  });
  return { ...schema, ...guardedOlder(response, next, renamed) };
}

/** The same for a made-up item, which need not pass any schema's checks. */
export function lowerOf(next: Lower | undefined, { renamed = {}, down, response }: VersionAdapter): Lower | undefined {
  if (!next && !down && !response) return undefined;
  const names = renaming(renamed);
  const cut = response && (response.representation ? ownCheck(response) : pruning(response));
  return async (shown, ctx) => {
    const newer = next ? await next(shown, ctx) : shown;
    const older = names.down(down ? await down(newer as never, ctx) : newer);
    return cut ? cut(older, ctx) : older;
  };
}

/** Zod and ArkType have a method of that name. */
function partialOf(schema: StandardSchema | undefined): StandardSchema | undefined {
  const { partial } = (schema ?? {}) as { partial?: StandardSchema };
  return partial?.["~standard"] ? partial : undefined;
}

function ownCheck(response: TwoWaySchema): Check {
  const { representation } = response;
  return responseCheck(representation ? withValidation(representation, { olderVersion: true }) : response);
}

function pruning(schema: StandardSchema): Check {
  let root: JsonSchema | undefined;
  return (data) => {
    root ??= sentJsonSchemaOf(schema, "input");
    return root ? prune(data, shapeOf(root, root), root) : data;
  };
}

/** The fields that have permissions, by this version's names. */
function guardedOlder(
  own: object | undefined,
  next: object | undefined,
  renamed: Record<string, string>,
): HoldsGuarded {
  const inherited = guardedAround(next, (path) => translated(inverted(renamed), path));
  const guarded = [...(inherited.guarded ?? []), ...(guardedAround(own).guarded ?? [])];
  return guarded.length ? { guarded } : {};
}

function adaptedSchema(
  describe: () => Record<string, unknown> | false | undefined,
  validate: StandardSchema["~standard"]["validate"],
): StandardSchema {
  return schemaOf(() => describe() || misuse("This version has no schema of its own to describe it."), validate);
}
