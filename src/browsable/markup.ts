import { type Html, html } from "../values/html.ts";

/** Attributes from an object. `true` gives a bare name, and `false`, `null` and `undefined` give nothing. */
export function attrs(values: Record<string, unknown>): (Html | false)[] {
  return Object.entries(values).map(
    ([name, value]) => (value ?? false) !== false && html` ${name}${value !== true && html`="${value}"`}`,
  );
}

/** A panel's id, its button's text, and for another format the media type to fetch into it. */
export type Tab = [id: string, text: string, mediaType?: string];

/** Buttons that each show one panel. The first is on. */
export function tabs(label: string, panels: Tab[]): Html {
  const buttons = panels.map(
    ([id, text, value], at) =>
      html`<button type="button" data-do="tab"${attrs({ "aria-controls": id, "aria-pressed": `${!at}`, value })}>${text}</button>`,
  );
  return html`<div class="switch" role="group" aria-label="${label}">${buttons}</div>`;
}

export function methodBadge(method: string): Html {
  return html`<b class="method ${method}">${method === "*" ? "ANY" : method}</b>`;
}

/** Plain text, in which `backticks` mark code. */
export function prose(text: unknown): Html | undefined {
  if (!text) return undefined;
  const parts = `${text}`.split(/`([^`]+)`/).map((part, at) => (at % 2 ? html`<code>${part}</code>` : part));
  return html`<p class="prose">${parts}</p>`;
}

/** `opened_on` and `openedOn` both read "Opened on". */
export function humanize(name: string): string {
  const words = name.replace(/([a-z])([A-Z])/g, "$1 $2").replace(/[-_.]+/g, " ");
  return words.toLowerCase().replace(/\w/, (first) => first.toUpperCase());
}
