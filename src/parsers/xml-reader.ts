import { refuse } from "../core/contracts/errors.ts";
import { refuseDepth } from "../core/door.ts";
import { type Fields, toFields } from "../http/fields.ts";
import { XML_FORBIDDEN, XML_NAME } from "../values/xml.ts";

interface Element {
  tag: string;
  attributes: [string, string][];
  children: Member[];
  text: string;
}

interface Member {
  name: string;
  isItem: boolean;
  value: unknown;
}

const entities: Record<string, string> = { "&lt;": "<", "&gt;": ">", "&amp;": "&", "&quot;": '"', "&apos;": "'" };

/** Reads a document in one pass, and gives the value of its root element. */
export function readXml(source: string, mostDepth: number): unknown {
  const text = source.replace(/\r\n?/g, "\n");
  const opening = new RegExp(`<(${XML_NAME})`, "uy");
  const attribute = new RegExp(`\\s+(${XML_NAME})\\s*=\\s*(?:"([^<"]*)"|'([^<']*)')`, "uy");
  const document: Element = { tag: "", attributes: [], children: [], text: "" };
  const open = [document];
  let at = 0;

  const fail = (reason: string): never => {
    const line = text.slice(0, at).split("\n").length;
    return refuse(400, "malformed_body", `The body is not valid XML: ${reason} on line ${line}.`);
  };
  const take = (pattern: RegExp) => {
    pattern.lastIndex = at;
    const found = pattern.exec(text);
    if (found) at = pattern.lastIndex;
    return found;
  };
  const between = (start: string, end: string) => {
    const stop = text.indexOf(end, at + start.length);
    if (stop < 0) fail(`"${start}" has no "${end}"`);
    const inside = text.slice(at + start.length, stop);
    at = stop + end.length;
    return inside;
  };
  const close = () => {
    const element = open.pop() as Element;
    open.at(-1)?.children.push(memberOf(element, fail));
  };

  const forbidden = text.search(XML_FORBIDDEN);
  if (forbidden >= 0) {
    at = forbidden;
    fail("a control character");
  }
  while (at < text.length) {
    const current = open.at(-1) as Element;
    if (text[at] !== "<") current.text += expand(take(/[^<]+/y)?.[0] ?? "", fail);
    else if (text.startsWith("<!--", at)) between("<!--", "-->");
    else if (text.startsWith("<?", at)) between("<?", "?>");
    else if (text.startsWith("<![CDATA[", at)) current.text += between("<![CDATA[", "]]>");
    else if (text.startsWith("<!", at)) refuse(400, "malformed_body", "XML with a DTD is refused. Remove the DOCTYPE.");
    else if (text.startsWith("</", at)) {
      const tag = between("</", ">").trimEnd();
      if (tag !== current.tag || !tag) fail(`</${tag.slice(0, 40)}> closes nothing that is open`);
      close();
    } else {
      const tag = take(opening)?.[1] ?? fail('a "<" that starts no tag (write it as &lt;)');
      // The leaves that hold the values are one level below the deepest object.
      if (open.length > mostDepth + 1) refuseDepth(mostDepth);
      const attributes: Element["attributes"] = [];
      for (let pair = take(attribute); pair; pair = take(attribute)) {
        attributes.push([pair[1] as string, expand((pair[2] ?? pair[3] ?? "").replace(/[\t\n]/g, " "), fail)]);
      }
      open.push({ tag, attributes, children: [], text: "" });
      if ((take(/\s*(\/?)>/y) ?? fail(`<${tag.slice(0, 40)}> is malformed`))[1]) close();
    }
  }
  if (open.length > 1) fail(`<${open.at(-1)?.tag.slice(0, 40)}> is never closed`);
  if (document.children.length !== 1 || document.text.trim()) fail("not exactly one root element");
  return document.children[0]?.value;
}

/** An element's value. It undoes what `xmlRenderer` does: `<item>`, `<entry key>` and `nil`. */
function memberOf({ tag, attributes, children, text }: Element, fail: (reason: string) => never): Member {
  const key = localName(tag) === "entry" ? attributes.find(([name]) => name === "key") : undefined;
  const member = (value: unknown) => ({ name: key?.[1] ?? localName(tag), isItem: localName(tag) === "item", value });
  if (attributes.some(([name, value]) => localName(name) === "nil" && value === "true")) return member(null);

  const pairs = attributes
    .filter((pair) => pair !== key && !/^(xmlns(:|$)|xml:|xsi:)/.test(pair[0]))
    .map(([name, value]): [string, unknown] => [localName(name), value]);
  if (!pairs.length && !children.length) return member(text);
  if (text.trim()) {
    if (children.length) fail(`<${tag.slice(0, 40)}> mixes text with elements`);
    pairs.push(["value", text]);
  }
  if (!pairs.length && children.every(({ isItem }) => isItem)) return member(children.map(({ value }) => value));
  for (const { name, value } of children) pairs.push([name, value]);
  return member(membersOf(pairs));
}

/** A name that comes more than once holds a list. A value may be a list by itself, so each is gathered in a box. */
function membersOf(pairs: readonly [string, unknown][]): Fields<unknown> {
  const members: Fields<unknown> = toFields(pairs.map(([name, value]) => [name, { value }]));
  for (const name of Object.getOwnPropertyNames(members)) {
    const values = ([members[name]].flat() as { value: unknown }[]).map(({ value }) => value);
    members[name] = values.length > 1 ? values : values[0];
  }
  return members;
}

function localName(name: string): string {
  return name.slice(name.indexOf(":") + 1);
}

function expand(text: string, fail: (reason: string) => never): string {
  return text.replace(/&(?:#x([\da-fA-F]+);|#(\d+);|\w+;)?/g, (entity, hex, decimal) => {
    if (!hex && !decimal) return entities[entity] ?? fail(`"${entity.slice(0, 40)}" is no entity (write & as &amp;)`);
    const code = hex ? Number.parseInt(hex, 16) : Number(decimal);
    const char = code > 0x10ffff ? "\0" : String.fromCodePoint(code);
    return char.search(XML_FORBIDDEN) < 0 ? char : fail(`"${entity.slice(0, 40)}" is no XML character`);
  });
}
