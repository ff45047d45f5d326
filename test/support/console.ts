// A warning or an error on the console fails its test, unless the test expects it. See watch-console.ts.

const printed: string[] = [];
const expected: (string | RegExp)[] = [];

/**
 * Says that this test prints a warning or an error that holds `text`, once or more. It fails if none does.
 * Outside a test, it covers what is printed up to the end of the next one.
 *
 * @example
 * expectLogged('has no option "permission"');
 */
export function expectLogged(text: string | RegExp): void {
  expected.push(text);
}

export function recordLine(...values: unknown[]): void {
  printed.push(values.map((value) => (value instanceof Error ? describe(value) : String(value))).join(" "));
}

/** Throws unless what has been printed since the last check is what was expected. */
export function checkLines(): void {
  const [lines, texts] = [printed.splice(0), expected.splice(0)];
  const stray = new Set(lines.filter((line) => !texts.some((text) => holds(line, text))));
  const missing = texts.filter((text) => !lines.some((line) => holds(line, text)));
  const faults = [
    ...[...stray].map((line) => `Mend the cause of this line on the console, or call expectLogged():\n${line}`),
    ...missing.map((text) => `No warning or error on the console holds: ${text}`),
  ];
  if (faults.length) throw new Error(faults.join("\n\n"));
}

function holds(line: string, text: string | RegExp): boolean {
  return typeof text === "string" ? line.includes(text) : line.search(text) >= 0;
}

function describe(error: Error): string {
  return error.stack?.includes(error.message) ? error.stack : `${error}`;
}
