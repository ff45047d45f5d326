import { toJson } from "./json.ts";
import { paramText } from "./url.ts";

/** Puts the parameters into a declared path. */
export function fillPath(path: string, params: Record<string, unknown> = {}): string {
  return path.replace(/\/([:*])(\w+)/g, (_, kind: string, name: string) => {
    const text = paramText(`${params[name] ?? ""}`, kind === "*");
    if (text === undefined) throw new TypeError(`Give "${name}" a value, other than dots.`);
    // The id "ann.json" must not be taken for "ann" with a format suffix.
    return `/${kind === "*" ? text : text.replace(/\.(?=\w+$)/, "%2E")}`;
  });
}

/** Adds fields to a query or a form. A list repeats its name. */
export function appendFields(target: { append(name: string, value: string): void }, fields: object = {}): void {
  for (const [name, value] of Object.entries(fields)) {
    // Left out, an empty list would be no filter at all.
    if (Array.isArray(value) && !value.length) target.append(name, "");
    for (const item of [value ?? []].flat()) {
      const isNested = typeof item === "object" && !(item instanceof Blob);
      target.append(name, item?.toJSON?.() ?? (isNested ? toJson(item) : item));
    }
  }
}

/** JSON, unless the body is ready to send or has a file among its fields. */
export function encodeBody(body: unknown, headers: Headers): BodyInit | undefined {
  const isReady =
    ArrayBuffer.isView(body) || [ArrayBuffer, Blob, FormData, URLSearchParams].some((kind) => body instanceof kind);
  // The list of kinds hides from the type checker what `body` is.
  if (body === undefined || isReady) return body as BodyInit | undefined;
  if (Object.values(body ?? {}).some((field) => [field].flat()[0] instanceof Blob)) {
    const form = new FormData();
    appendFields(form, body as object);
    return form;
  }
  const type = headers.get("content-type");
  if (!type) headers.set("content-type", "application/json");
  return typeof body === "string" && type && !type.includes("json") ? body : toJson(body);
}
