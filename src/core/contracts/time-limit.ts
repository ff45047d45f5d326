/** Settles as `work` does, or else as `late` does once `timeoutMs` have passed. The work itself goes on. */
export function timeLimit<Value, Late>(
  work: Value | Promise<Value>,
  timeoutMs: number,
  late: () => Late,
): Promise<Value | Late> {
  let timer: ReturnType<typeof setTimeout>;
  const expiry = new Promise((resolve) => {
    timer = setTimeout(resolve, timeoutMs);
  });
  return Promise.race([work, expiry.then(late)]).finally(() => clearTimeout(timer));
}

/** Throws unless each of these settings is a finite number above zero. A timer holds `…Ms` in 31 bits. */
export function requirePositive(settings: Record<string, number>): void {
  for (const [name, value] of Object.entries(settings)) {
    const bits = name.endsWith("Ms") ? 31 : 40;
    if (typeof value !== "number" || !(value > 0 && value < 2 ** bits)) {
      throw new Error(`"${name}" is ${value}. Set it to a number above 0 and below 2 ** ${bits}.`);
    }
  }
}

export function sleep(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}
