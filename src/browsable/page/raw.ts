import { create } from "./dom.ts";
import { downloadLink } from "./download.ts";

/** Shows a response that is no page: text as it arrives, and then the whole as a download. */
export async function showRaw(response: Response, within: HTMLElement): Promise<void> {
  const { headers, status, body } = response;
  const type = headers.get("content-type") ?? "";
  const badge = create("b", { className: `status s${Math.floor(status / 100)}` }, `${status}`);
  const bar = create("div", { className: "bar" }, badge, create("code", {}, type));
  const text = create("pre");
  within.replaceChildren(bar, text);
  within.hidden = false;

  const isText = /^text|[/+](json|xml|yaml|x-ndjson)/.test(type);
  const decoder = new TextDecoder();
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  await body?.pipeTo(
    new WritableStream({
      write(chunk) {
        chunks.push(chunk);
        if (isText) text.append(decoder.decode(chunk, { stream: true }));
      },
    }),
  );
  const blob = new Blob(chunks);
  if (!isText) text.append(`${blob.size} bytes`);
  // The server names the page of a list that has several.
  const { page } = within.dataset;
  const link = downloadLink(response, blob, page);
  link.append(page ? "Download this page" : "Download");
  bar.append(link);
}
