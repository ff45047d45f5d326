/** The first match of a selector that the server's markup is sure to have. */
export function one<Found extends Element = HTMLElement>(selector: string, within: ParentNode = document): Found {
  return within.querySelector(selector) as Found;
}

/** The first match of a selector, if there is one. */
export function find<Found extends Element = HTMLElement>(
  selector: string,
  within: ParentNode = document,
): Found | undefined {
  return within.querySelector<Found>(selector) ?? undefined;
}

export function all<Found extends Element = HTMLElement>(selector: string, within: ParentNode = document): Found[] {
  return [...within.querySelectorAll<Found>(selector)];
}

/** The nearest ancestor that matches, which the server's markup is sure to have. */
export function around<Found extends Element = HTMLElement>(element: Element, selector: string): Found {
  return element.closest(selector) as Found;
}

/** What the server says of a page: its method, URL and problem, and what it made of the credential. */
export function stateOf(page?: Document): DOMStringMap {
  return one("#page", page).dataset;
}

/** A form's `dataset`. Asked for directly, it would give a field of that name. */
export function datasetOf(form: HTMLFormElement): DOMStringMap {
  return Reflect.get(HTMLElement.prototype, "dataset", form);
}

/** Strings among the children become text, never markup. */
export function create<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** A button that submits no form. */
export function button(text: string, onclick: () => unknown, className = ""): HTMLButtonElement {
  return create("button", { type: "button", className, onclick }, text);
}

/** The value of JSON text. Other text stays as it is. */
export function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}
