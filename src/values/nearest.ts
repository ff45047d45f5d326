/** The name that was probably meant: the one that the fewest slips of the hand turn into `sent`, if those are few. */
export function nearestName(sent: string, names: readonly string[]): string | undefined {
  let nearest: string | undefined;
  let fewest = Math.min(Math.floor(sent.length / 3), 3) + 1;
  for (const name of names) {
    if (Math.abs(name.length - sent.length) >= fewest) continue;
    const slips = slipsBetween(sent.toLowerCase(), name.toLowerCase());
    if (slips < fewest) [nearest, fewest] = [name, slips];
  }
  return nearest;
}

/** Each character that is added, left out, changed or swapped with its neighbour is one slip. */
function slipsBetween(one: string, other: string): number {
  const width = other.length + 1;
  const table: number[] = [];
  const slipsAt = (row: number, column: number) => table[row * width + column] as number;
  for (let row = 0; row <= one.length; row++) {
    for (let column = 0; column < width; column++) {
      if (!row || !column) {
        table.push(row + column);
        continue;
      }
      const isSwap = row > 1 && column > 1 && one[row - 1] === other[column - 2] && one[row - 2] === other[column - 1];
      const changed = slipsAt(row - 1, column - 1) + Number(one[row - 1] !== other[column - 1]);
      const swapped = isSwap ? slipsAt(row - 2, column - 2) + 1 : Infinity;
      table.push(Math.min(changed, swapped, slipsAt(row - 1, column) + 1, slipsAt(row, column - 1) + 1));
    }
  }
  return slipsAt(one.length, other.length);
}
