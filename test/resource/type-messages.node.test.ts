import { spawnSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { quietEnv, root } from "../support/programs.ts";

const MISTAKES = ['filters: ["wrong"]', "filters: { wrong: true }", 'ordering: ["wrong"]', 'search: ["wrong"]'];

const PROGRAM = `
import { createApi } from "restline";
import { memoryRepository, resource } from "restline/resource";
import { integer, related, serializer, string } from "restline/serializer";

const api = createApi();
const repository = memoryRepository<{ id: number }>();
const cities = resource(api, "/cities", { name: "cities", repository, serializer: serializer({ id: integer() }) });
const base = { name: "zoos", repository, serializer: serializer({ motto: string(), city: related(cities) }) };
${MISTAKES.map((mistake) => `resource(api, "/zoos", { ...base, ${mistake} });`).join("\n")}
`;

test("the type error for a wrong name lists the right ones", () => {
  const folder = join(root, ".data/type-messages");
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, "program.ts"), PROGRAM);
  writeFileSync(join(folder, "tsconfig.json"), JSON.stringify({ extends: "../../tsconfig.json", include: ["."] }));
  const { stdout } = spawnSync("tsc", ["-p", folder], { env: quietEnv, encoding: "utf8" });
  const messages = stdout.split("\n").filter((line) => line.includes("program.ts("));
  expect(messages).toEqual(MISTAKES.map(() => expect.stringContaining('"city" | "city__id" | "motto"')));
});
