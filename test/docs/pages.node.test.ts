import { spawnSync } from "node:child_process";
import { existsSync, globSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { quietEnv, root } from "../support/programs.ts";

const pages = globSync(["*.md", "docs/*.md", "examples/*/README.md"], { cwd: root });
const textOf = (page) => readFileSync(join(root, page), "utf8");

test("every code sample type-checks, as a module of its own", () => {
  const folder = join(root, ".data/samples");
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  // The samples of the tutorial are the files of one project, which its own test checks.
  const samples = pages
    .filter((page) => page !== "docs/tutorial.md")
    .flatMap((page) =>
      [...textOf(page).matchAll(/^```(?:ts|typescript|js|javascript)\n(.*?)^```/gms)].map(({ 1: code, index }) => {
        const line = textOf(page).slice(0, index).split("\n").length;
        // Padded, so that an error's line is that of the page.
        writeFileSync(
          join(folder, `${page.replaceAll("/", "-")}-${line}.ts`),
          `${"\n".repeat(line)}${code}export {};\n`,
        );
        return code;
      }),
    );
  writeFileSync(join(folder, "tsconfig.json"), JSON.stringify({ extends: "../../tsconfig.json", include: ["."] }));
  const { stdout, status } = spawnSync("tsc", ["-p", folder], { env: quietEnv, encoding: "utf8" });
  expect([stdout, status, samples.length > pages.length]).toEqual(["", 0, true]);
});

test.each(pages)("the links of %s lead to files and headings that exist", (page) => {
  const prose = textOf(page)
    .replace(/^```.*?^```/gms, "")
    .replace(/`[^`\n]*`/g, "code");
  const broken = [...prose.matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].filter(([, path, anchor]) => {
    const target = path ? join(dirname(page), path) : page;
    if (!existsSync(join(root, target))) return true;
    if (!anchor) return false;
    const headings = textOf(target).match(/^#+ .*/gm);
    return !headings.some(
      (heading) =>
        heading
          .toLowerCase()
          .replace(/^#+ |[^\w -]/g, "")
          .replaceAll(" ", "-") === anchor,
    );
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});
