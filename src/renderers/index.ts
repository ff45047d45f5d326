export { jsonRenderer } from "../core/door.ts";
export { csvRenderer } from "../streams/csv.ts";
export { ndjsonRenderer } from "../streams/ndjson.ts";
export { type Html, html, htmlRenderer } from "./html.ts";
export { sseRenderer } from "./sse.ts";
export { textRenderer } from "./text.ts";
export { xmlRenderer } from "./xml.ts";
