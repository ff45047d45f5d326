/** The first match of a selector that the server's markup is sure to have. */
export function one<Found extends Element = HTMLElement>(selector: string, within: ParentNode = document): Found {
  return within.querySelector(selector) as Found;
}

export function all<Found extends Element = HTMLElement>(selector: string, within: ParentNode = document): Found[] {
  return [...within.querySelectorAll<Found>(selector)];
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
export function create(tag: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...children);
  return element;
}

/** Says something in passing. The style sheet fades it out. */
export function toast(text: string): void {
  one("#toast").replaceChildren(create("p", "", text));
}

/** The value of JSON text. Other text stays as it is. */
export function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}
