import { spawnSync } from "node:child_process";
import { expect, it } from "vitest";
import { root } from "../support/programs.ts";

it("embeds the script and styles as they are in the source", () => {
  const { status, stderr } = spawnSync(process.execPath, ["scripts/embed-page.ts", "--check"], { cwd: root });
  expect({ status, message: `${stderr}` }).toEqual({ status: 0, message: "" });
});
