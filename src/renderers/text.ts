import type { Renderer } from "../core/contracts/policies.ts";
import { asJsonData } from "../values/json.ts";
import { toWellFormed } from "../values/unicode.ts";

/**
 * Renders `text/plain`: a string as it is, anything else as indented JSON.
 *
 * @example
 * api.get("/robots.txt", { renderers: [textRenderer()] }, () => "User-agent: *\nDisallow: /\n");
 */
export function textRenderer(): Renderer {
  return {
    format: "txt",
    mediaType: "text/plain",
    envelope: false,
    render(data) {
      const value = asJsonData(data);
      return typeof value === "string" ? toWellFormed(value) : JSON.stringify(value, null, 2);
    },
  };
}
