import type { Renderer } from "../core/contracts/policies.ts";
import { jsonRenderer } from "../core/door.ts";
import { toJson } from "../values/json.ts";
import { csvRenderer } from "./csv.ts";
import { streamItems } from "./item-stream.ts";
import { ndjsonRenderer } from "./ndjson.ts";

/** The formats of a resource's export. CSV is first, for a plain link, and is the api's own if it has one. */
export function exportRenderers(inherited: readonly Renderer[]): Renderer[] {
  const csv = inherited.find(({ format, stream }) => format === "csv" && stream) ?? csvRenderer();
  return [csv, jsonListRenderer(), ndjsonRenderer()];
}

/** One JSON array, whose closing bracket is sent only if all went well. */
function jsonListRenderer(): Renderer {
  return {
    ...jsonRenderer(),
    envelope: false,
    stream(items, ctx, head) {
      let count = 0;
      return streamItems(items, ctx, head, {
        item: (shown) => `${count++ ? "," : "["}\n${toJson(shown) ?? "null"}`,
        closing: () => (count ? "\n]\n" : "[]\n"),
      });
    },
  };
}
