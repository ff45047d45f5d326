import { create } from "./dom.ts";
import { toast, warn } from "./messages.ts";
import { send } from "./session.ts";

/** The browser reads a blob some time after the click. */
const KEEP_BLOB_MS = 60_000;

/** Saves a URL as a file. A plain link could carry neither the credential nor the format. */
export async function download({ value: url, dataset }: HTMLButtonElement): Promise<void> {
  const response = await send({ url, accept: dataset.type });
  if (!response.ok) return warn(`The export failed: ${response.status} ${response.statusText}`);
  const blob = await response.blob().catch(() => undefined);
  if (!blob) return warn("The export broke off, so no file was saved.");
  const link = downloadLink(response, blob);
  link.click();
  toast(`Saved ${link.download}.`);
  setTimeout(() => URL.revokeObjectURL(link.href), KEEP_BLOB_MS);
}

/** A link that saves a body under the name that its response gives, or else under one made from its path. */
export function downloadLink({ headers, url }: Response, body: Blob, suffix?: string): HTMLAnchorElement {
  const given = headers.get("content-disposition")?.match(/filename="([^"]+)/)?.[1];
  const extension = headers.get("content-type")?.match(/\w+(?=;|$)/)?.[0] ?? "bin";
  const stem = [stemOf(new URL(url)), suffix].filter(Boolean).join("-");
  const name = given ?? (stem.endsWith(`.${extension}`) ? stem : `${stem}.${extension.replace("plain", "txt")}`);
  // With its own type, an HTML or SVG blob would run as a page of this origin.
  const href = URL.createObjectURL(new Blob([body], { type: "application/octet-stream" }));
  return create("a", { className: "quiet", href, download: name });
}

/** `/v1/zoos` gives `zoos`, and `/v1/zoos/7` gives `zoos-7`. */
function stemOf({ pathname }: URL): string {
  const [before, last = "response"] = ["", ...pathname.split("/").filter(Boolean)].slice(-2);
  return before && /^\d/.test(last) ? `${before}-${last}` : last;
}
