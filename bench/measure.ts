import { table } from '../src/report/table.js';

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1]!;
}

/**
 * The median time in milliseconds of each task. They take turns, after a warm-up, so that a busy machine slows all
 * alike and their ratios stay fair.
 */
export async function race<K extends string>(
  tasks: Record<K, () => unknown>,
  { rounds = 9, warmUp = 2 } = {},
): Promise<Record<K, number>> {
  const entries = Object.entries<() => unknown>(tasks).map(([name, task]) => ({ name, task, times: [] as number[] }));
  for (let round = -warmUp; round < rounds; round++) {
    for (const { task, times } of entries) {
      const start = performance.now();
      await task();
      if (round >= 0) times.push(performance.now() - start);
    }
  }
  return Object.fromEntries(entries.map(({ name, times }) => [name, median(times)])) as Record<K, number>;
}

/** Prints a table whose first row is its heading. Numbers that are not whole keep three digits. */
export function report(title: string, rows: readonly (readonly (string | number)[])[]): void {
  const short = (cell: string | number) =>
    typeof cell === 'number' && !Number.isInteger(cell) ? Number(cell.toPrecision(3)) : cell;
  console.log(`\n${title}\n${table(rows.map((row) => row.map(short)))}`);
}
