import type { Context } from "../core/contracts/context.ts";
import { after, isPromise, type MaybePromise } from "../core/contracts/maybe-promise.ts";
import type { SchemaIssue, SchemaResult } from "../core/contracts/schema.ts";
import { changesOf } from "../schema/changes.ts";
import type { Validation } from "../schema/schemas.ts";
import type { Field, FieldContext, Verdict } from "./field.ts";

/** The state of one validation. Values are built at once; only the verdicts of async validators come later. */
export interface Reading
  extends Pick<Validation, "byResource" | "judgedLater" | "rulesLater" | "olderVersion" | "blank"> {
  ctx: Context;
  /** The values come from a format that has only text. */
  text: boolean;
  /** The value is a merge patch. */
  patch: boolean;
  path: (string | number)[];
  issues: SchemaIssue[];
  /** Each resolves to whether its value passed. */
  pending: Promise<boolean>[];
}

/** Runs `work`, and gives its value or all that was found wrong. It is synchronous unless a validator is not. */
export function runReading(
  { ctx, text, byResource, judgedLater, rulesLater, olderVersion, blank }: Validation,
  patch: boolean,
  work: (reading: Reading) => unknown,
): MaybePromise<SchemaResult<unknown>> {
  const reading: Reading = {
    ctx: ctx as Context,
    text: !!text,
    byResource,
    judgedLater,
    rulesLater,
    olderVersion,
    blank,
    patch,
    path: [],
    issues: [],
    pending: [],
  };
  const value = work(reading);
  const result = () => (reading.issues.length ? { issues: reading.issues } : { value });
  return reading.pending.length ? Promise.all(reading.pending).then(result) : result();
}

/** Gives a field's value, or `undefined` when it has none. */
export function readField(field: Field, given: unknown, reading: Reading): unknown {
  const { kind, options } = field;
  let sent = given;
  if (reading.text && sent === "" && !kind.takesEmpty) sent = options.nullable ? null : undefined;
  // A browser sends a file input that was left alone as an empty file with no name.
  if (typeof sent === "object" && sent instanceof File && !sent.name && !sent.size) sent = undefined;

  if (sent === undefined) {
    if (reading.patch) return undefined;
    if (options.default !== undefined) return defaultOf(field, reading.ctx);
    return options.optional ? undefined : fail(reading, field, "required", "This field is required.");
  }
  if (sent === null) {
    // Null may be what a related row was shown as, which only its resource can tell.
    if (options.nullable || kind.relation?.kind === "one") return null;
    // In a merge patch null removes a member (RFC 7396 §2).
    if (reading.patch && options.default !== undefined) return resetOf(field, reading.ctx);
    return reading.patch && options.optional ? null : fail(reading, field, "null", "This field may not be null.");
  }
  const issues = reading.issues.length;
  const pending = reading.pending.length;
  const value = kind.read(sent, reading, field);
  // An object in a patch is only a part, as is one that lacks what its caller is not shown.
  const waitsForMerge = (reading.patch && kind.members) || (reading.rulesLater && (kind.members || kind.item));
  if (!waitsForMerge) runValidators(field, value, reading, issues, pending);
  return value;
}

/** Runs a field's validators, unless something inside it failed since there were this many issues and promises. */
export function runValidators(field: Field, value: unknown, reading: Reading, issues: number, pending: number): void {
  for (const owner of [field.kind, field.options]) {
    if (!owner.validate || reading.issues.length > issues) continue;
    const path = [...reading.path];
    const judge = () =>
      after(owner.validate?.(value as never, reading.ctx as FieldContext), (it) => note(it, path, reading));
    const inner = reading.pending.slice(pending);
    waitFor(inner.length ? Promise.all(inner).then((all) => all.every(Boolean) && judge()) : judge(), reading);
  }
}

/** Has the reading wait for a verdict that is yet to come. */
export function waitFor(passed: MaybePromise<boolean> | undefined, { pending }: Reading): void {
  if (!isPromise(passed)) return;
  // A later validator may throw before anyone waits for this one.
  passed.catch(() => {});
  pending.push(passed);
}

export function isRequired({ options }: Field): boolean {
  return !options.optional && options.default === undefined;
}

/** Notes an error at the place that is being read. */
export function fail(reading: Reading, { options }: Field, code: string, message: string): undefined {
  reading.issues.push({ code, message: options.messages?.[code] ?? message, path: [...reading.path] });
}

export function defaultOf({ options }: Field, ctx: Context): unknown {
  const given: unknown = options.default;
  if (typeof given === "function") return given(ctx);
  return typeof given === "object" ? structuredClone(given) : given;
}

/** An object is merged into the stored one, so it must also remove the members that its default lacks. */
function resetOf(field: Field, ctx: Context): unknown {
  const value = defaultOf(field, ctx);
  const { members, layout } = field.kind;
  return members && layout && value ? { ...value, ...changesOf(layout, value, { value, whole: true }) } : value;
}

function note(verdict: Verdict | boolean, path: readonly (string | number)[], { issues }: Reading): boolean {
  const before = issues.length;
  // A validator that was written as a predicate must not pass everything.
  if (verdict === false) issues.push({ code: "invalid", message: "This value is not valid.", path });
  else if (typeof verdict === "string") issues.push({ code: "invalid", message: verdict, path });
  else {
    for (const [name, message] of Object.entries(verdict ?? {})) {
      if (message) issues.push({ code: "invalid", message, path: [...path, name] });
    }
  }
  return issues.length === before;
}
