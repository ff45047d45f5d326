import { cpSync, globSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { freePort, root, startProgram } from "../support/programs.ts";
import { pack, runWithTools as run, runOnMachine } from "./user-shell.ts";

const { exports } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
const entries = Object.keys(exports)
  .filter((key) => !key.endsWith(".json"))
  .map((key) => `restline${key.slice(1)}`);

const workersTypes = join(root, "node_modules/@cloudflare/workers-types");
const wranglerDev = (port) => ["wrangler", "dev", "--ip", "127.0.0.1", "--port", port, "--inspector-port", "0"];

describe.each([
  ["a tarball", pack],
  // This installs the last commit, not the working tree.
  ["a git URL", () => `git+${pathToFileURL(root).href.replace(/\/$/, "")}`],
])("installed from %s", (_, sourceFor) => {
  let folder: string;
  const write = (name, text) => writeFileSync(join(folder, name), text);

  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), "restline-user-"));
    write("package.json", '{ "private": true, "type": "module" }');
    runOnMachine(folder, "npm", "install", "--no-audit", "--no-fund", sourceFor(folder));
    cpSync(join(import.meta.dirname, "consumer"), folder, { recursive: true });
    write("entries.ts", entries.map((entry, at) => `export * as entry${at} from "${entry}";`).join("\n"));
    write(
      "main.ts",
      'import * as entries from "./entries.ts";\nif (!Object.keys(entries).length) throw 0;\nexport { default } from "./app.ts";',
    );
    write(
      "wrangler.toml",
      'name = "user"\nmain = "main.ts"\ncompatibility_date = "2026-12-01"\nsend_metrics = false\n',
    );
  });
  afterAll(() => rmSync(folder, { recursive: true, force: true }));

  test("it brings no other package", () => {
    expect(readdirSync(join(folder, "node_modules")).filter((name) => !name.startsWith("."))).toEqual(["restline"]);
  });

  test.each([
    ["Workers", wranglerDev],
    ["Deno", (port) => ["deno", "serve", "--host", "127.0.0.1", "--port", port, "main.ts"]],
    // Bun would serve the default export by itself, but on every interface.
    [
      "Bun",
      (port) => [
        "bun",
        "-e",
        `import api from "./main.ts"; Bun.serve({ ...api, hostname: "127.0.0.1", port: ${port} });`,
      ],
    ],
  ])("it answers on %s", async (_, commandFor) => {
    const port = `${await freePort()}`;
    const url = `http://127.0.0.1:${port}/v1/books`;
    const [command, ...args] = commandFor(port);
    const server = await startProgram(command, args, { cwd: folder, ready: () => fetch(url) });
    try {
      const headers = { authorization: "Bearer secret", "content-type": "application/json" };
      const response = await fetch(url, { method: "POST", headers, body: '{ "title": "Hunger" }' });
      expect(await response.json()).toEqual({ id: 1, title: "Hunger, for reader" });
      expect(response.headers.get("x-ratelimit-remaining")).toBe("99");
    } finally {
      await server.stop();
    }
  });

  test("every import loads on the machine's own Node", () => {
    const script = `for (const entry of ${JSON.stringify(entries)}) await import(entry); console.log("loaded");`;
    expect(runOnMachine(folder, "node", "--input-type=module", "-e", script)).toBe("loaded\n");
  });

  test("it writes and reads relations on the machine's own Node", () => {
    expect(JSON.parse(runOnMachine(folder, "node", "related.js"))).toEqual({
      id: 1,
      mainTag: { id: 1, name: "urgent" },
      tags: [1],
      lines: [{ id: 1, price: "12.50" }],
    });
  });

  test("a stack trace leads to the source", () => {
    const script = 'import("restline/throttle").then(({ throttle }) => throttle({ name: "a", rate: "5/fortnight" }))';
    expect(() => runOnMachine(folder, "node", "--enable-source-maps", "-e", script)).toThrow(
      /src\/throttle\/\w+\.ts:\d+/,
    );
  });

  test("its command writes a project that installs the same files", () => {
    runOnMachine(folder, "npx", "--no", "--", "restline", "init", "my-api");
    const project = join(folder, "my-api");
    // init.check.ts installs the tools too.
    runOnMachine(project, "npm", "pkg", "delete", "devDependencies");
    runOnMachine(project, "npm", "install", "--offline");

    const builtFiles = (parent) => {
      const dist = join(parent, "node_modules/restline/dist");
      const paths = globSync("**/*.*", { cwd: dist });
      return Object.fromEntries(paths.map((path) => [path, readFileSync(join(dist, path), "utf8")]));
    };
    expect(builtFiles(project)).toHaveProperty(["core.js"]);
    expect(builtFiles(project)).toEqual(builtFiles(folder));
    expect(readdirSync(project)).toContain(".gitignore");
  });

  describe("its types resolve", () => {
    beforeAll(() => symlinkSync(workersTypes, join(folder, "workers-types")));

    test("under Deno", () => {
      expect(run(folder, "deno", "check", "--no-lock", "--quiet", "app.ts", "entries.ts")).toBe("");
    });

    const globals = {
      DOM: { lib: ["es2022", "dom", "dom.iterable"], types: [] },
      Workers: { lib: ["es2022"], types: ["./workers-types"] },
    };
    const cases = ["bundler", "nodenext"].flatMap((resolution) =>
      Object.keys(globals).map((name) => [resolution, name]),
    );
    test.each(cases)("under %s, with the globals of %s", (moduleResolution, name) => {
      const module = moduleResolution === "bundler" ? "esnext" : "nodenext";
      const compilerOptions = {
        strict: true,
        noEmit: true,
        skipLibCheck: false,
        target: "es2022",
        module,
        moduleResolution,
        ...globals[name],
      };
      write("tsconfig.json", JSON.stringify({ compilerOptions, files: ["app.ts", "entries.ts"] }));
      expect(run(folder, "tsc", "-p", ".")).toBe("");
    });
  });
});
