import { createClient } from "restline/client";
import type { createZoo } from "../api.ts";

type Routes = ReturnType<typeof createZoo>["routes"];

const client = createClient<Routes>({
  baseUrl: `${location.origin}/api/v2`,
  headers: { authorization: "Bearer demo-keeper" },
});
const list = document.querySelector("ul") as HTMLUListElement;
const form = document.querySelector("form") as HTMLFormElement;
const add = form.querySelector("button") as HTMLButtonElement;
const message = document.querySelector("output") as HTMLOutputElement;

let changes = Promise.resolve();

/** Starts a change once the one before has ended. Its button is off meanwhile, so that it is not asked for twice. */
function change(button: HTMLButtonElement, work: () => Promise<unknown>): void {
  if (button.ariaDisabled) return;
  button.ariaDisabled = "true";
  changes = changes.then(async () => {
    await showAfter(work);
    button.ariaDisabled = null;
  });
}

/** Does the work, then shows the zoos as they now are, or what went wrong. */
async function showAfter(work: () => Promise<unknown>): Promise<void> {
  try {
    await work();
    const items: HTMLLIElement[] = [];
    for await (const page of client.pages("/zoos")) items.push(...page.results.map(itemFor));
    list.replaceChildren(...items);
    message.textContent = "";
  } catch (error) {
    message.textContent = (error as Error).message;
  }
}

function itemFor({ id, name, location }: { id: number; name: string; location: string }): HTMLLIElement {
  const remove = Object.assign(document.createElement("button"), {
    textContent: "Remove",
    ariaLabel: `Remove ${name}`,
  });
  remove.onclick = (event) => {
    // By the second click of a double click, the next zoo has moved under the pointer.
    if (event.detail < 2) change(remove, () => client.delete("/zoos/:id", { params: { id } }));
  };
  const item = document.createElement("li");
  item.append(`${name}, ${location}`, remove);
  return item;
}

form.onsubmit = (event) => {
  event.preventDefault();
  const fields = new FormData(form);
  const body = { name: `${fields.get("name")}`, location: `${fields.get("location")}` };
  change(add, () => client.post("/zoos", { body }).then(() => form.reset()));
};

changes = showAfter(async () => {
  const { serviceWorker } = navigator;
  if (serviceWorker.controller) return;
  const controlled = new Promise((resolve) => serviceWorker.addEventListener("controllerchange", resolve));
  const { active } = await serviceWorker.register("/service-worker.js");
  // A forced reload goes past a worker that is already there. An ordinary one brings it back.
  if (active) location.reload();
  await controlled;
});
