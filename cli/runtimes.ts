/** For each runtime, the folders of examples/starter that are laid over one another to make its project. */
export const LAYERS = {
  workers: ["common", "workers"],
  bun: ["common", "server", "bun"],
  deno: ["common", "server", "deno"],
} as const;

export type Runtime = keyof typeof LAYERS;

/** The text of each runtime's files, by path. As one JSON file, they pass `npm pack`, which drops a `.gitignore`. */
export type Templates = Record<Runtime, Record<string, string>>;

export const TEMPLATES_FILE = "dist/cli/templates.json";

export function isRuntime(name: string): name is Runtime {
  return Object.hasOwn(LAYERS, name);
}
