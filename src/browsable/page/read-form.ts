import { formOf, hasFile } from "../../http/encode-request.ts";
import { all, datasetOf, one, parsed } from "./dom.ts";
import type { Call } from "./session.ts";

type Data = Record<string, unknown>;

/** The request that a form describes, with the body of whichever tab is showing. */
export function callOf(form: HTMLFormElement): Call {
  const { url = "", etag } = datasetOf(form);
  const call = { method: form.getAttribute("id") as string, url: withFields(url, form) };
  const headers: Record<string, string> = etag ? { "If-Match": etag } : {};
  const typed = (type: string, body?: string | File) => ({
    ...call,
    headers: { ...headers, "Content-Type": type },
    body,
  });
  const panel = one("[data-body]:not([hidden])", form);
  const { body: kind, types = "" } = panel?.dataset ?? {};

  if (kind === "Raw") {
    const text = one<HTMLTextAreaElement>("textarea", panel).value;
    if (text) return typed(one<HTMLSelectElement>("select", panel).value, text);
  } else if (kind === "File") {
    const file = one<HTMLInputElement>("input", panel).files?.[0];
    if (file) {
      headers["Content-Disposition"] =
        `attachment; filename*=UTF-8''${encodeURIComponent(file.name).replaceAll("'", "%27")}`;
      return typed(file.type || "application/octet-stream", file);
    }
  } else if (kind) {
    const data = dataOf(panel, call.method === "PATCH");
    if (!hasFile(data) && types.includes("application/json")) return typed("application/json", JSON.stringify(data));
    const body = formOf(data);
    if (hasFile(data) || !types.includes("urlencoded")) return { ...call, headers, body };
    return typed("application/x-www-form-urlencoded", `${new URLSearchParams([...body] as string[][])}`);
  }
  return { ...call, headers };
}

/** A URL with a form's query fields, less those that were left empty. */
export function withFields(url: string, form: HTMLFormElement): string {
  const target = new URL(url, location.href);
  for (const { name, value, type } of all<HTMLInputElement>("[name]", form)) {
    if (value || type === "hidden") target.searchParams.append(name, value);
  }
  return target.href;
}

/** The fields as an object. With `onlyChanges` it is a patch, in which a nested object changes as a whole. */
export function dataOf(within: HTMLElement, onlyChanges?: boolean): Data {
  // Without a prototype, `__proto__` is a name like any other.
  const data: Data = Object.create(null);
  for (const control of controlsIn(within)) {
    const group = control.closest<HTMLElement>("[data-body] > fieldset");
    if (onlyChanges && !(group ? controlsIn(group) : [control]).some(isChanged)) continue;
    const value = valueIn(control, onlyChanges);
    if (value === undefined || isInUnusedGroup(control)) continue;
    const keys = `${control.dataset.pointer}`
      .split("/")
      .slice(1)
      .map((key) => key.replaceAll("~1", "/").replaceAll("~0", "~"));
    const last = keys.pop() as string;
    let parent = data;
    for (const key of keys) {
      parent[key] ??= Object.create(null);
      parent = parent[key] as Data;
    }
    parent[last] = value;
  }
  return data;
}

function controlsIn(within: Element): HTMLInputElement[] {
  return all("[data-pointer]", within);
}

function valueIn(control: HTMLInputElement, inPatch?: boolean): unknown {
  const { type, value, files, dataset } = control;
  if (type === "checkbox") return control.checked;
  if (type === "select-multiple")
    return all<HTMLOptionElement>(":checked", control).map((option) => parsed(option.value));
  if (files?.length) return control.multiple ? [...files] : files[0];
  if (value) return "json" in dataset ? parsed(value) : value;
  if (dataset.empty) return parsed(dataset.empty);
  // Left out of a patch, an emptied field would keep its value.
  if (inPatch && isChanged(control)) return "json" in dataset ? null : "";
  return undefined;
}

function isChanged(control: HTMLInputElement): boolean {
  if (control.type === "checkbox") return control.checked !== control.defaultChecked;
  if (control.type === "select-multiple") return !!one(":checked:not([selected]), [selected]:not(:checked)", control);
  return control.value !== (control.defaultValue ?? one<HTMLOptionElement>("[selected]", control)?.value ?? "");
}

/** An unticked box alone does not bring an optional object into being. */
function isInUnusedGroup(control: HTMLInputElement): boolean {
  const group = control.closest("[data-optional]");
  return !!group && !controlsIn(group).some((it) => isChanged(it) || valueIn(it));
}
