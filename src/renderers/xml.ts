import { misuse } from "../core/contracts/errors.ts";
import type { Renderer } from "../core/contracts/policies.ts";
import { warnOfUnknownOptions } from "../core/door.ts";
import { asJsonData } from "../values/json.ts";
import { XML_FORBIDDEN, XML_NAME } from "../values/xml.ts";

/**
 * Renders `application/xml` in the form that `xmlParser` reads: a list as `<item>`s, `null` as `nil="true"`, and a key
 * that is no XML name as `<entry key="…">`.
 *
 * @example
 * createApi({ renderers: [jsonRenderer(), xmlRenderer({ root: "zoo" })] });
 */
export function xmlRenderer(options: { root?: string } = {}): Renderer {
  warnOfUnknownOptions("xmlRenderer", options, ["root"]);
  const { root = "response" } = options;
  const name = new RegExp(`^(?!.*:)${XML_NAME}$`, "u");
  const forbidden = new RegExp(XML_FORBIDDEN, "gu");
  if (!name.test(root)) misuse(`The root "${root}" is no XML name. Use letters, digits, "-" and "_".`);

  const quote = (text: string, special: RegExp) =>
    text.replace(forbidden, "\uFFFD").replace(special, (char) => escapes[char] ?? `&#${char.charCodeAt(0)};`);
  const element = (tag: string, value: unknown, attributes = ""): string => {
    if (value === null) return `<${tag}${attributes} nil="true"/>`;
    return `<${tag}${attributes}>${content(value)}</${tag}>`;
  };
  const content = (value: unknown): string => {
    if (Array.isArray(value)) return value.map((item) => element("item", item)).join("");
    if (typeof value !== "object") return quote(`${value}`, /[<>&\r]/g);
    return Object.entries(value as object)
      .map(([key, member], _, all) =>
        // An `<item>` by itself would read as a list of one.
        name.test(key) && (key !== "item" || all.length > 1)
          ? element(key, member)
          : element("entry", member, ` key="${quote(key, /[<>&"\t\n\r]/g)}"`),
      )
      .join("");
  };
  return {
    format: "xml",
    mediaType: "application/xml",
    render: (data) => `<?xml version="1.0" encoding="UTF-8"?>\n${element(root, asJsonData(data))}\n`,
  };
}

const escapes: Record<string, string> = { "<": "&lt;", ">": "&gt;", "&": "&amp;", '"': "&quot;" };
