// Whoever sends a value must send none that the receiver does not expect. In a request the sender goes by the earlier
// schema, and in a response by the later.

import { toJson } from "../../values/json.ts";
import { isData, isSame } from "../../values/plain-data.ts";
import { pointerTo } from "../../values/pointer.ts";
import { alternativesOf, isOfType, NOTES, UNREADABLE } from "./alternatives.ts";
import type { BreakingChange, Pair, Part } from "./comparison.ts";
import { change, partOf, withReferences } from "./comparison.ts";

export type Direction = "request" | "response";

/** The keywords that bound a value, by its type. */
const BOUNDS: Record<string, [lower: string, upper: string]> = {
  string: ["minLength", "maxLength"],
  array: ["minItems", "maxItems"],
  object: ["minProperties", "maxProperties"],
  number: ["minimum", "maximum"],
  integer: ["minimum", "maximum"],
};
const JUDGED =
  /^(type|enum|properties|required|additionalProperties|items|(min|max)(imum|Length|Items|Properties)|exclusiveM..imum|pattern|format|multipleOf|uniqueItems)$/;

export function compareSchemas(
  schemas: Pair<unknown>,
  documents: Pair,
  direction: Direction,
  start: string,
): BreakingChange[] {
  const isRequest = direction === "request";
  const [sending, receiving] = isRequest ? [documents.before, documents.after] : [documents.after, documents.before];
  const fault = (pointer: string, code: string, what: string) =>
    change(pointer, code, isRequest ? `A request may no longer have ${what}.` : `A response may now have ${what}.`);
  /** A pair that is met again inside itself adds nothing. */
  const open = new Set<string>();

  function compare(sent: unknown, taken: unknown, pointer: string): BreakingChange[] {
    const [sentText, takenText] = [withReferences(sent, sending), withReferences(taken, receiving)];
    const pair = toJson([sent ?? true, taken ?? true]);
    if (open.has(pair) || (sentText === takenText && !hasLooseReference(sentText))) return [];
    open.add(pair);
    const offered = alternativesOf(taken, receiving);
    const changes = alternativesOf(sent, sending).flatMap((one) => withBest(one, offered, pointer));
    open.delete(pair);
    return [...new Map(changes.map((each) => [toJson(each), each])).values()];
  }

  /** Each listed value may find its own alternative. Any other schema has to fit one as a whole. */
  function withBest(sent: Part, offered: readonly Part[], pointer: string): BreakingChange[] {
    const values = sent.enum as unknown[] | undefined;
    if (values && values.length > 1)
      return values.flatMap((value) => withBest({ ...sent, enum: [value] }, offered, pointer));
    const type = Number.isInteger(values?.[0]) ? "integer" : sent.type;
    const results = offered.filter((each) => isOfType(type, each.type)).map((each) => compareOne(sent, each, pointer));
    if (!results.length)
      return fault(pointer, "type_changed", sent.type === "null" ? "null" : `a value of type ${sent.type}`);
    // An alternative with another tag is no counterpart.
    const distance = (changes: BreakingChange[]) =>
      changes.length + 100 * changes.filter(({ code }) => code === "value_changed").length;
    return results.sort((one, other) => distance(one) - distance(other))[0] ?? [];
  }

  function compareOne(sent: Part, taken: Part, pointer: string): BreakingChange[] {
    const unreadable = sent[UNREADABLE] ?? taken[UNREADABLE];
    if (unreadable) return change(pointer, "cannot_judge", `A schema has ${unreadable}, which cannot be followed.`);
    const [value] = (sent.enum ?? []) as unknown[];
    if (taken.enum && !(sent.enum && (taken.enum as unknown[]).some((each) => isSame(each, value)))) {
      return fault(pointer, "value_changed", sent.enum ? `the value ${toJson(value)}` : "a value that is not listed");
    }
    const isDefaultChanged = isRequest && "default" in sent && !isSame(sent.default, taken.default);
    const unknown = Object.keys({ ...sent, ...taken }).filter(
      (key) =>
        !JUDGED.test(key) &&
        !NOTES.test(key) &&
        withReferences(sent[key], sending) !== withReferences(taken[key], receiving),
    );
    return [
      ...(isDefaultChanged
        ? change(pointer, "default_changed", `The default is no longer ${toJson(sent.default)}.`)
        : []),
      ...unknown.flatMap((key) =>
        change(pointer, "cannot_judge", `The keyword "${key}" has changed, and is not compared.`),
      ),
      ...compareLimits(sent, taken, pointer),
      ...(sent.type === "array" ? compare(sent.items, taken.items, `${pointer}/items`) : []),
      ...(sent.type === "object" ? compareMembers(sent, taken, pointer) : []),
    ];
  }

  function compareLimits(sent: Part, taken: Part, pointer: string): BreakingChange[] {
    const [lower = "", upper = ""] = BOUNDS[`${sent.type}`] ?? [];
    const [value] = (sent.enum ?? []) as unknown[];
    const broken = [lower, upper].filter(
      (key, isUpper) => key && reachOf(sent, key, !!isUpper, sent.type) > reachOf(taken, key, !!isUpper, sent.type),
    );
    const isNumber = lower === "minimum";
    if (isNumber && taken.multipleOf && Number(value ?? sent.multipleOf) % Number(taken.multipleOf) !== 0)
      broken.push("multipleOf");
    if (sent.type === "array" && taken.uniqueItems && !sent.uniqueItems) broken.push("uniqueItems");
    const changes = broken.flatMap((key) =>
      fault(pointer, "limit_changed", `a value beyond the ${isRequest ? "new" : "old"} "${key}"`),
    );
    for (const key of sent.type === "string" ? ["pattern", "format"] : isNumber ? ["format"] : []) {
      if (!taken[key] || taken[key] === sent[key]) continue;
      changes.push(
        ...(key === "pattern" && (sent[key] || sent.enum)
          ? change(pointer, "cannot_judge", "The pattern has changed, and patterns are not compared.")
          : fault(pointer, `${key}_changed`, `a value that is not of the ${key} ${taken[key]}`)),
      );
    }
    return changes;
  }

  function compareMembers(sent: Part, taken: Part, pointer: string): BreakingChange[] {
    const [own, known] = [partOf(sent.properties), partOf(taken.properties)];
    const [before, after] = isRequest ? [own, known] : [known, own];
    const isRequired = (schema: Part, name: string) => ((schema.required ?? []) as string[]).includes(name);
    const changes = [
      ...new Set([...Object.keys({ ...own, ...known }), ...((taken.required ?? []) as string[])]),
    ].flatMap((name) => {
      const at = `${pointer}/properties${pointerTo(name)}`;
      const [was, is] = [Object.hasOwn(before, name), Object.hasOwn(after, name)];
      // A server that passes over a member has dropped what the client meant by it.
      if (was && !is) return change(at, "property_removed", `The property "${name}" is gone.`);
      const isMissing = isRequired(taken, name) && !isRequired(sent, name);
      const missing = change(
        at,
        isRequest ? "property_required" : "property_optional",
        `The property "${name}" is ${isRequest ? "now required" : "no longer always sent"}.`,
      );
      const earlier = (isRequest ? sent : taken).additionalProperties;
      const inner = was
        ? compare(own[name], known[name], at)
        : is && isData(earlier)
          ? compare(own[name] ?? earlier, known[name] ?? earlier, at)
          : [];
      return [...(isMissing ? missing : []), ...inner];
    });
    // Clients pass over members of a response that they do not know.
    const isJudged = isRequest || taken.additionalProperties !== false;
    const others = `${pointer}/additionalProperties`;
    if (!isJudged || sent.additionalProperties === false) return changes;
    return [
      ...changes,
      ...(taken.additionalProperties === false
        ? fault(others, "properties_closed", "other properties")
        : compare(sent.additionalProperties, taken.additionalProperties, others)),
    ];
  }

  return isRequest ? compare(schemas.before, schemas.after, start) : compare(schemas.after, schemas.before, start);
}

/** `withReferences` gives null for a reference that leads nowhere in the document. */
function hasLooseReference(text: string): boolean {
  return /\},null(,\{|$)/.test(text);
}

/** How far a schema lets values go past a kind of bound. A greater number is further out, on either side. */
function reachOf(schema: Part, key: string, isUpper: boolean, type: unknown): number {
  const sign = isUpper ? 1 : -1;
  const [value, other] = (schema.enum ?? []) as unknown[];
  if (other === undefined && (typeof value === "number" || typeof value === "string")) {
    return sign * (typeof value === "number" ? value : [...value].length);
  }
  const isNumber = key.endsWith("imum");
  const inclusive = schema[key] === undefined ? (isNumber || isUpper ? Infinity : 0) : sign * Number(schema[key]);
  const exclusive = isNumber ? schema[isUpper ? "exclusiveMaximum" : "exclusiveMinimum"] : undefined;
  const edge = typeof exclusive === "number" ? sign * exclusive : Infinity;
  if (type === "integer") return Math.min(Math.floor(inclusive), Math.ceil(edge) - 1);
  return Math.min(
    inclusive,
    edge === Infinity ? edge : edge - Math.max(Math.abs(edge) * Number.EPSILON, Number.MIN_VALUE),
  );
}
