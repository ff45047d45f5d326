export { jsonRenderer } from "../core/door.ts";
export { csvRenderer } from "./csv.ts";
export { type Html, html, htmlRenderer } from "./html.ts";
export { ndjsonRenderer } from "./ndjson.ts";
export { sseRenderer } from "./sse.ts";
export { textRenderer } from "./text.ts";
export { xmlRenderer } from "./xml.ts";
