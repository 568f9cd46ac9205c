// How the simulator's time and memory grow with the work. Each size has a process of its own, since runs share a pool.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { median, report } from './measure.js';
import { cpuTime, DISPATCHES, simulatorFor } from './simulator-dispatches.js';

const ROWS = 800;

function bytesInUse(): number {
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

async function measure(name: string, rows: number): Promise<{ ms: number; bytes: number }> {
  const dispatchOf = DISPATCHES[name];
  if (!dispatchOf) throw new RangeError(`There is no kernel ${name}.`);
  const simulate = simulatorFor(name);
  for (let warmUp = 0; warmUp < 200; warmUp++) simulate(dispatchOf(8));
  const dispatch = dispatchOf(rows);
  globalThis.gc?.();
  globalThis.gc?.();
  const before = bytesInUse();
  simulate(dispatch);
  const bytes = bytesInUse() - before;
  const times = [];
  for (let round = 0; round < 5; round++) times.push(await cpuTime(() => simulate(dispatch)));
  return { ms: median(times), bytes };
}

function measureApart(name: string, rows: number) {
  const args = [...process.execArgv, fileURLToPath(import.meta.url), name, String(rows)];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' })) as Awaited<ReturnType<typeof measure>>;
}

const [kernel, rows] = process.argv.slice(2);
if (kernel) console.log(JSON.stringify(await measure(kernel, Number(rows))));
else {
  const results = Object.keys(DISPATCHES).map((name) => {
    const small = measureApart(name, ROWS);
    const large = measureApart(name, 10 * ROWS);
    return [name, small.ms, large.ms / small.ms, small.bytes / 2 ** 20, large.bytes / small.bytes];
  });
  report('One dispatch on the simulator, and one with ten times the work (target: at most 12×)', [
    ['kernel', 'CPU ms', 'ratio', 'MiB allocated', 'ratio'],
    ...results,
  ]);
}
