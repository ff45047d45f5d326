// Reads the tutorial as a reader does: files to write, changes to make, and commands with what they print.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/** What comes before the first heading is a step too. */
export function stepsIn(page) {
  return page
    .split(/^#+ /m)
    .slice(1)
    .map((section) => {
      const blocks = [...section.matchAll(/^```(\w+)\n(.*?)^```/gms)].map(([, kind, text]) => ({ kind, text }));
      return {
        title: section.split("\n")[0],
        edits: blocks.filter(({ kind }) => ["ts", "sql", "diff"].includes(kind)),
        commands: blocks.filter(({ kind }) => kind === "console").flatMap(({ text }) => commandsIn(text)),
      };
    });
}

/** A block's first line is a comment that names its file. */
export function applyEdit(folder, { kind, text }) {
  const [comment, ...lines] = text.trimEnd().split("\n");
  const file = join(folder, comment.split(" ").at(-1));
  if (kind !== "diff") return writeFileSync(file, text);
  let source = readFileSync(file, "utf8");
  for (const hunk of lines.join("\n").split("\n@@\n")) {
    const without = (sign) =>
      hunk
        .split("\n")
        .flatMap((line) => (line[0] === sign ? [] : `${line.slice(1)}\n`))
        .join("");
    const parts = source.split(without("+"));
    if (parts.length !== 2) throw new Error(`This fits ${parts.length - 1} places in ${file}:\n${hunk}`);
    source = parts.join(without("-"));
  }
  writeFileSync(file, source);
}

/** What a command must print. `…` stands for any text, JSON may be indented, and other headers may come too. */
export function patternOf(shown) {
  const literal = (text) => text.split("…").map(RegExp.escape).join(".*");
  const [, status, headers = "", body] = shown.match(/^(?:(HTTP.*?)\n(.*?)\n\n)?(.*)$/s);
  const head = headers.split("\n").map((header) => `(?=.*\\n(?i:${literal(header)})\\n)`);
  const compact = body.startsWith("{") ? JSON.stringify(JSON.parse(body)) : body;
  return new RegExp(`^${status ? `${head.join("")}${literal(status)}\\n.*\\n\\n` : ""}${literal(compact)}$`, "s");
}

function commandsIn(text) {
  return text
    .split(/^\$ /m)
    .slice(1)
    .map((part) => {
      const [command, ...shown] = part.trimEnd().split("\n");
      return { command, shown: shown.join("\n") };
    });
}
