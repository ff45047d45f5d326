import { isBytes } from "../values/bytes.ts";
import { toJson } from "../values/json.ts";
import { faultInValues, isLiteral, parseSegment, writeSegment } from "./path-pattern.ts";
import { paramText, upTo } from "./url.ts";

/** Puts the parameters into a declared path, which a query may follow. */
export function fillPath(path: string, params: Record<string, unknown> = {}): string {
  const valueFor = (name: string) => `${params[name] ?? ""}`;
  const pattern = upTo(upTo(path, "#"), "?");
  const filled = pattern.split("/").map((source) => {
    // It may be escaped already.
    if (isLiteral(source)) return source;
    const segment = parseSegment(source);
    const fault = faultInValues(segment, valueFor);
    if (fault) throw new TypeError(`Give ${fault}.`);
    return writeSegment(segment, (name, isWildcard) => {
      const text = paramText(valueFor(name), isWildcard) as string;
      // The id "ann.json" must not be taken for "ann" with a format suffix.
      return isWildcard ? text : text.replace(/\.(?=\w+$)/, "%2E");
    });
  });
  return filled.join("/") + path.slice(pattern.length);
}

/** The name of the part that holds a whole body as JSON, beside its files. */
export const WHOLE_JSON = ":json";

/** Adds fields to a query. A list repeats its name, and what text would not carry exactly goes as `name:json`. */
export function appendFields(query: URLSearchParams, fields: object = {}): void {
  for (const [name, value] of Object.entries(fields)) {
    if (needsJson(name, value)) query.append(`${name}:json`, toJson(value));
    else for (const item of [value ?? []].flat()) query.append(name, textOf(item));
  }
}

/** A form with a field for each member. A schema is given the last part instead, which loses no type and no line end. */
export function formOf(body: object): FormData {
  const form = new FormData();
  const files: string[][] = [];
  const takeFiles = (value: unknown, path: string[]): unknown => {
    if (!(value instanceof Blob)) {
      if (!hasFile(value)) return value;
      const entries = Object.entries(value as object).map(([key, member]) => [key, takeFiles(member, [...path, key])]);
      return Array.isArray(value) ? entries.map(([, item]) => item) : Object.fromEntries(entries);
    }
    // A form would escape these in a name.
    const name = `${path[0]}`.replace(/["\r\n]/g, "_");
    form.append(name, value);
    files.push([name, ...path]);
    return null;
  };
  const rest = takeFiles(body, []);
  for (const [name, value] of Object.entries(body)) {
    for (const item of [value ?? []].flat()) if (!hasFile(item)) form.append(name, textOf(item));
  }
  form.append(WHOLE_JSON, toJson({ body: rest, files }));
  return form;
}

export function hasFile(value: unknown): boolean {
  return value instanceof Blob || (typeof value === "object" && Object.values(value ?? {}).some(hasFile));
}

function needsJson(name: string, value: unknown): boolean {
  if (!Array.isArray(value)) return value === null;
  // A resource splits a lone value of `__in` at its commas.
  const isUnclear = value.length < 2 && (name.endsWith("__in") ? /^\s*$|,/ : /^\s*$/).test(`${textOf(value[0] ?? "")}`);
  return isUnclear || value.some((item) => item === null || Array.isArray(item));
}

function textOf(value: { toJSON?(): string }): string {
  return value?.toJSON?.() ?? (typeof value === "object" ? toJson(value) : `${value}`);
}

/** JSON, unless the body is ready to send or has a file among its fields. */
export function encodeBody(body: unknown, headers: Headers): BodyInit | undefined {
  const isReady = isBytes(body) || body instanceof FormData || body instanceof URLSearchParams;
  if (body === undefined || isReady) return body;
  if (hasFile(body)) return formOf(body as object);
  const type = headers.get("content-type");
  if (!type) headers.set("content-type", "application/json");
  return typeof body === "string" && type && !type.includes("json") ? body : toJson(body);
}
