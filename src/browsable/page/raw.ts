import { create } from "./dom.ts";

/** Shows a response that is no page: text as it arrives, and then the whole as a download. */
export async function showRaw({ headers, status, body }: Response, within: HTMLElement): Promise<void> {
  const type = headers.get("content-type") ?? "";
  const badge = create("b", `status s${`${status}`[0]}`, `${status}`);
  const bar = create("div", "bar", badge, create("code", "", type));
  const text = create("pre", "");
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
  // With its own type, an HTML or SVG blob would run as a page of this origin.
  const blob = new Blob(chunks, { type: "application/octet-stream" });
  if (!isText) text.append(`${blob.size} bytes`);
  const name = headers.get("content-disposition")?.match(/filename="([^"]+)/)?.[1];
  const download = name ?? `response.${type.match(/\w+(?=;|$)/) ?? "bin"}`;
  bar.append(Object.assign(create("a", "quiet", "Download"), { href: URL.createObjectURL(blob), download }));
}
