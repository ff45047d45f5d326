/** Whether a text is a decimal number. `Number` alone would also take `0x10`, `Infinity` and nothing at all. */
export function isDecimal(text: string): boolean {
  return /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i.test(text);
}
