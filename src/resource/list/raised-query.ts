// The query of a version that has an `upQuery`, or leads to one.

import { attempt } from "../../core/contracts/maybe-promise.ts";
import type { SchemaIssue, StandardSchema } from "../../core/contracts/schema.ts";
import { jsonSchemaOf } from "../../core/contracts/schema.ts";
import type { OtherNames } from "../../schema/renames.ts";
import { translated } from "../../schema/renames.ts";
import { validating, validationIn, withValidate } from "../../schema/schemas.ts";
import type { Data } from "../../values/plain-data.ts";
import { isData, isSame } from "../../values/plain-data.ts";
import type { Plan } from "../plan/plan.ts";
import type { Options } from "./version-query.ts";
import { entriesOf, readAlone } from "./version-query.ts";

interface Raising extends OtherNames {
  /** It goes through the adapters, and ends in a schema that `receiving` has made. */
  raised: StandardSchema;
  /** The resource's own query, by this version's names and by the newest. */
  plain: StandardSchema;
  newest: StandardSchema;
  renamed?: Record<string, string>;
}

const NOT_TAKEN = "This version has no such filter.";

/** The newest version's query, at the end of the adapters. */
export function receiving(query: StandardSchema): StandardSchema {
  return withValidate(query, (given, options) => {
    const { onArrival } = validationIn(options);
    return query["~standard"].validate(onArrival && isData(given) ? onArrival(given) : given, options);
  });
}

/**
 * An `upQuery` has the query in its own hands, but `?fields=` and `?expand=` go by this version's response. A filter that
 * it passes on follows `renamed`, and one that it never looks at, or that it loses, is refused.
 */
export function raisedQuery(plan: Plan, raising: Raising): StandardSchema {
  const { raised, plain } = raising;
  const ownNames = [plan.paramNames.fields, ...(plan.expandable.length ? ["expand"] : [])];
  const isOwn = ([name]: [string, unknown]) => ownNames.includes(name.replace(/[[:].*/, ""));
  const narrowing = new Set(["search", ...plan.filters.map(({ name, suffix }) => name + suffix)]);
  const choosing = new Set([...narrowing, "ordering"]);
  return withValidate(raised, async (query, options) => {
    const sent = entriesOf(query);
    const chosen = await plain["~standard"].validate(Object.fromEntries(sent.filter(isOwn)), options);
    if (chosen.issues) return chosen;

    const rest = sent.filter((entry) => !isOwn(entry));
    const [read, issues] = [new Set<PropertyKey>(), [] as SchemaIssue[]];
    const onArrival = (arrived: Data) => {
      issues.push(...strayIssues(raising, Object.fromEntries(rest), arrived, options));
      return byNewestNames(raising, arrived, options);
    };
    const watched = noting(Object.fromEntries(rest), read);
    const others = await raised["~standard"].validate(watched, validating({ onArrival }, options));
    if (others.issues) return others;
    for (const [name, given] of rest.filter(([name]) => !read.has(name))) {
      const { value = {}, issues: own = [] } = readAlone(plain, name, given, options);
      const isFilter = Object.keys(value).some((key) => narrowing.has(key));
      issues.push(...(isFilter ? [{ code: "other_version", message: NOT_TAKEN, path: [name] }] : own));
    }
    for (const [name, given] of issues.length ? [] : rest) {
      const own = Object.entries(readAlone(plain, name, given, options).value ?? {});
      const isChanged = own.some(([key, value]) => choosing.has(key) && !isSame(value, (others.value as Data)[key]));
      if (isChanged && (await isIdle(raising, Object.fromEntries(rest), name, others.value, options))) {
        const message = `This version does not take "${name}": its value would have no effect.`;
        issues.push({ code: "other_version", message, path: [name] });
      }
    }
    return issues.length ? { issues } : { value: { ...(others.value as Data), ...(chosen.value as Data) } };
  });
}

/** Whether the adapters give the same `result` without a parameter, and with any other value that is tried for it. */
async function isIdle(raising: Raising, sent: Data, name: string, result: unknown, options: Options): Promise<boolean> {
  const { [name]: given, ...without } = sent;
  const choices = jsonSchemaOf(raising.plain, "input")?.properties?.[name]?.enum ?? [];
  const others = [`${given}0`, "true", "1", ...choices].map((other) => ({ ...without, [name]: `${other}` }));
  const probing = validating({ onArrival: (arrived) => byNewestNames(raising, arrived, options) }, options);
  for (const query of [without, ...others]) {
    const outcome = await attempt(
      () => raising.raised["~standard"].validate(query, probing),
      () => ({ issues: [] }),
    );
    if (outcome.issues || !isSame(outcome.value, result)) return false;
  }
  return true;
}

/** The parameters that the adapters have left under this version's names get the newest's. */
function byNewestNames({ plain, newest }: Raising, arrived: Data, options: Options): Data {
  const keyIn = (query: StandardSchema, name: string) =>
    Object.keys(readAlone(query, name, arrived[name], options).value ?? {})[0];
  const query = { ...arrived };
  for (const name of Object.keys(arrived)) {
    const key = keyIn(newest, name) ? undefined : keyIn(plain, name);
    if (!key || query[key] !== undefined) continue;
    query[key] = arrived[name];
    delete query[name];
  }
  return query;
}

/** What this version refuses, and the newest would pass over: a wrong value, or another version's name. */
function strayIssues(raising: Raising, sent: Data, arrived: Data, options: Options): SchemaIssue[] {
  const { plain, newest, renamed = {}, otherNames = {} } = raising;
  return Object.keys(sent).flatMap((name) => {
    if (!Object.hasOwn(arrived, name)) return [];
    const { value } = readAlone(newest, name, arrived[name], options);
    const isOverwritten = arrived[name] === undefined && Object.hasOwn(otherNames, name);
    const isUnknown = arrived[name] !== undefined && value && !Object.keys(value).length;
    const newestName = translated(renamed, name);
    const isMapped = newestName !== name && arrived[newestName] !== undefined;
    const isLost = isOverwritten || (isUnknown && !isMapped);
    return isLost ? (readAlone(plain, name, sent[name], options).issues ?? []) : [];
  });
}

/** The same query, which adds each name that is asked for to `read`. */
function noting(query: Data, read: Set<PropertyKey>): Data {
  const note =
    <Result>(ask: (target: Data, key: PropertyKey) => Result) =>
    (target: Data, key: PropertyKey) => {
      read.add(key);
      return ask(target, key);
    };
  return new Proxy(query, {
    get: note(Reflect.get),
    has: note(Reflect.has),
    getOwnPropertyDescriptor: note(Reflect.getOwnPropertyDescriptor),
  });
}
