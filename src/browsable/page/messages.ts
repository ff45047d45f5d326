import { button, create, one } from "./dom.ts";

/** Says something in passing. The style sheet fades it out. */
export function toast(text: string): void {
  one("#toast").replaceChildren(create("p", {}, text));
}

/** Says something that must not be missed. It stays until it is closed. */
export function warn(...content: (Node | string)[]): void {
  one("#toast").replaceChildren(create("p", { className: "lasting" }, ...content, button("Close", clearToast)));
}

export function clearToast(): void {
  one("#toast").replaceChildren();
}

/** Puts a note above a form's buttons, in the place of the last. */
export function note(form: Element, kind: "problem" | "notice", title: string, ...content: (Node | string)[]): void {
  const box = create("div", { className: `note ${kind}`, tabIndex: -1 }, create("b", {}, title), ...content);
  one("[role=alert]", form).replaceChildren(box);
}

export function clearNote(form: Element): void {
  one("[role=alert]", form).replaceChildren();
}

/** Asks before a step that may lose or double something. Cancel is the default. */
export function ask(title: string, text: string, proceed: string): Promise<boolean> {
  const dialog = create("dialog", { ariaLabel: title }, create("h2", {}, title));
  const answers = [button("Cancel", () => dialog.close()), button(proceed, () => dialog.close("yes"), "primary")];
  dialog.append(create("p", { className: "prose" }, text), create("p", { className: "buttons" }, ...answers));
  one("#page").append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue === "yes");
    };
  });
}
