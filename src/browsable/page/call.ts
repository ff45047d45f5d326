import { formOf, hasFile } from "../../http/encode-request.ts";
import { isData } from "./data.ts";
import { all, datasetOf, find, one } from "./dom.ts";
import { contentOf, isPatch, originalOf, shownPanel } from "./panels.ts";
import type { Control } from "./parts.ts";
import { readPatch } from "./read-fields.ts";
import type { Call } from "./session.ts";

type Body = Pick<Call, "body" | "headers">;

/** The request that a form describes, with the body of whichever panel is showing. */
export function callOf(form: HTMLFormElement): Call {
  const { method, url = "", etag } = datasetOf(form);
  const panel = shownPanel(form);
  const { body, headers }: Body = panel ? bodyIn(panel, form) : {};
  return {
    method,
    url: withFields(withBlankFilled(url, form), form),
    headers: { ...(etag && { "If-Match": etag }), ...headers },
    body,
  };
}

/** A URL with a form's query fields, less those that were left empty. */
export function withFields(url: string, form: HTMLFormElement): string {
  const target = new URL(url, location.href);
  for (const control of all<Control>("[name]", form)) {
    for (const value of queryValues(control)) target.searchParams.append(control.name, value);
  }
  return target.href;
}

/** A control may stand for a parameter of the path, as one does for the `:tag` of a link. */
function withBlankFilled(url: string, form: HTMLFormElement): string {
  const control = find<Control>("[data-blank]", form);
  if (!control) return url;
  // A dot could be taken for the start of a format's suffix.
  const segment = encodeURIComponent(control.value).replaceAll(".", "%2E");
  return url.replace(new RegExp(`${control.dataset.blank}(?=$|\\?)`), segment);
}

function queryValues(control: Control): string[] {
  const takesCommas = "commas" in control.dataset;
  if (control instanceof HTMLSelectElement && control.multiple) {
    const values = [...control.selectedOptions].map(({ value }) => value);
    // A lone value is split at its commas, and one that is repeated is not.
    return takesCommas && values.length === 1 && values[0]?.includes(",") ? [...values, ...values] : values;
  }
  // People write a space after a comma, which the api would take for part of the value.
  const items = takesCommas ? control.value.split(",").map((item) => item.trim()) : [control.value];
  const value = items.filter(Boolean).join();
  return value || control.type === "hidden" ? [value] : [];
}

function bodyIn(panel: HTMLElement, form: HTMLFormElement): Body {
  const content = contentOf(panel);
  if (panel.dataset.body === "Form") {
    const data = isPatch(form) && isData(content) ? readPatch(panel, originalOf(panel)) : content;
    return fieldsBody(data as object, `${panel.dataset.types}`);
  }
  if (content instanceof File) return fileBody(content, `${panel.dataset.types}`.split(","));
  return content ? typed(one<HTMLSelectElement>("select", panel).value, `${content}`) : {};
}

function fieldsBody(data: object, types: string): Body {
  if (hasFile(data)) return { body: formOf(data) };
  if (types.includes("application/json")) return typed("application/json", JSON.stringify(data));
  if (!types.includes("urlencoded")) return { body: formOf(data) };
  return typed("application/x-www-form-urlencoded", `${new URLSearchParams([...formOf(data)] as string[][])}`);
}

function fileBody(file: File, accepted: string[]): Body {
  // What a browser calls a spreadsheet depends on the programs that are installed.
  const isSpreadsheet = accepted.includes("text/csv") && /\.(csv|tsv|txt)$/i.test(file.name);
  const type = isSpreadsheet ? "text/csv" : file.type || "application/octet-stream";
  const name = encodeURIComponent(file.name).replaceAll("'", "%27");
  return {
    body: file,
    headers: { "Content-Type": type, "Content-Disposition": `attachment; filename*=UTF-8''${name}` },
  };
}

function typed(type: string, body: string): Body {
  return { body, headers: { "Content-Type": type } };
}
