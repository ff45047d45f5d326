// Vitest runs this before each test file.
import { afterAll, afterEach } from "vitest";
import { checkLines, recordLine } from "./console.ts";

console.warn = recordLine;
console.error = recordLine;
afterEach(checkLines);
afterAll(checkLines);
