import { misuse } from "../../core/contracts/errors.ts";
import { isWellFormed } from "../../values/unicode.ts";
import { parseUrl } from "../../values/url.ts";
import { parseUuid } from "../../values/uuid.ts";
import { declareField, type FieldOptions, type Only } from "../field.ts";
import { fail } from "../read.ts";
import { mismatch } from "../show.ts";
import type { ScalarField } from "./scalars.ts";

interface StringOptions extends FieldOptions<string> {
  /** In code points, as JSON Schema counts. */
  minLength?: number;
  maxLength?: number;
  pattern?: RegExp;
  /** Takes white space off both ends before anything is checked. */
  trim?: boolean;
}

interface Format {
  /** The function that makes such a field. */
  owner: string;
  name: string;
  message: string;
  /** Gives the text as it is to be kept, or `undefined` to refuse it. */
  parse(text: string): string | undefined;
}

/**
 * Text.
 *
 * @example
 * serializer({ name: string({ minLength: 1, maxLength: 100, trim: true }) });
 */
export function string<const Options extends StringOptions = object>(
  options?: Only<Options, StringOptions>,
): ScalarField<string, Options> {
  return textual(options);
}

/**
 * An email address, by its form alone.
 *
 * @example
 * serializer({ contact: email({ optional: true }) });
 */
export function email<const Options extends StringOptions = object>(
  options?: Only<Options, StringOptions>,
): ScalarField<string, Options> {
  const form = /^[^\s\p{Cc}@<>(),;:"\\[\]]+@([\p{L}\p{M}\p{N}-]+\.)+[\p{L}\p{M}\p{N}-]{2,}$/u;
  return textual(options, {
    owner: "email",
    name: "email",
    message: "Must be an email address.",
    // RFC 5321 §4.5.3.1.3 leaves room for 254 characters.
    parse: (text) => (text.length <= 254 && form.test(text) ? text : undefined),
  });
}

/**
 * An absolute `http` or `https` URL. Other schemes are refused, since `javascript:` in a link runs as code.
 *
 * @example
 * serializer({ website: url({ nullable: true }) });
 */
export function url<const Options extends StringOptions = object>(
  options?: Only<Options, StringOptions>,
): ScalarField<string, Options> {
  return textual(options, {
    owner: "url",
    name: "uri",
    message: "Must be a URL that starts with http:// or https://.",
    parse: (text) => (/^https?:\/\/[^\s\p{Cc}"<>\\`]+$/iu.test(text) && parseUrl(text) ? text : undefined),
  });
}

/**
 * A UUID, which is kept in lower case.
 *
 * @example
 * serializer({ id: uuid({ default: () => crypto.randomUUID() }) });
 */
export function uuid<const Options extends FieldOptions<string> = object>(
  options?: Only<Options, FieldOptions<string>>,
): ScalarField<string, Options> {
  return textual(options, {
    owner: "uuid",
    name: "uuid",
    message: "Must be a UUID.",
    parse: parseUuid,
  });
}

function textual(options: StringOptions = {}, format?: Format): never {
  const { minLength, maxLength, pattern, trim } = options;
  if (pattern?.global || pattern?.sticky) misuse(`The pattern ${pattern} keeps state. Remove its g and y flags.`);
  return declareField(
    format?.owner ?? "string",
    ["minLength", "maxLength", "pattern", "trim"],
    {
      plain: "string",
      takesEmpty: !format,
      describe: () => ({
        type: "string",
        format: format?.name,
        minLength,
        maxLength,
        // JSON Schema has no flags, and without them the pattern would refuse what this one takes.
        pattern: pattern && !/[ims]/.test(pattern.flags) ? pattern.source : undefined,
      }),
      read(sent, reading, field) {
        if (typeof sent !== "string") return fail(reading, field, "type", "Must be a string.");
        // Databases cut such text short or change it.
        if (sent.includes("\0") || !isWellFormed(sent)) {
          return fail(reading, field, "characters", "Must not hold a NUL character or half a surrogate pair.");
        }
        const text = trim ? sent.trim() : sent;
        const length = minLength || maxLength !== undefined ? lengthOf(text) : 0;
        if (maxLength !== undefined && length > maxLength) {
          return fail(reading, field, "max_length", `Must have at most ${characters(maxLength)}.`);
        }
        if (minLength && length < minLength) {
          fail(reading, field, "min_length", `Must have at least ${characters(minLength)}.`);
        }
        if (pattern && !pattern.test(text)) fail(reading, field, "pattern", `Must match ${pattern}.`);
        return format ? (format.parse(text) ?? fail(reading, field, "format", format.message)) : text;
      },
      show: (stored) => (typeof stored === "string" ? stored : mismatch("a string", stored)),
    },
    options,
  );
}

function lengthOf(text: string): number {
  return text.replace(/[\udc00-\udfff]/g, "").length;
}

function characters(count: number): string {
  return `${count} character${count === 1 ? "" : "s"}`;
}
