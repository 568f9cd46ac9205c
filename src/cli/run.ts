// `tensorcheck run`: runs a program with the simulator as its GPU, and prints what the simulator finds.
import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { checkSimulatorOptions, type SimulatorOptions } from '../backend/simulator/options.js';
import { SIMULATOR } from '../backend/webgpu/drivers.js';
import { show } from '../core/options.js';
import type { HazardKind } from '../simulator/findings.js';
import { LogReader, RUN_VARIABLE, type RunRequest } from './run-log.js';
import { Tally } from './run-tally.js';

const PRELOAD = new URL('../cli/run-worker.js', import.meta.url);
const OPTIONS = { 'subgroup-size': { type: 'string' }, allow: { type: 'string', multiple: true } } as const;

/** How often findings are printed while the program runs. */
const POLL_MS = 250;

/** Our own options end at `--`, or else at the first word that is not one of them. */
export function splitArguments(args: string[]): { own: string[]; command: string[] } {
  const { tokens } = parseArgs({ args, options: OPTIONS, strict: false, tokens: true });
  const end = tokens.find(({ kind }) => kind !== 'option');
  if (!end) return { own: args, command: [] };
  return { own: args.slice(0, end.index), command: args.slice(end.index + (end.kind === 'positional' ? 0 : 1)) };
}

function optionsFrom(args: string[]): SimulatorOptions {
  const { 'subgroup-size': size, allow = [] } = parseArgs({ args, options: OPTIONS }).values;
  return checkSimulatorOptions('tensorcheck run', {
    subgroupSize: (size !== undefined && /^\d+$/.test(size) ? Number(size) : size) as number | undefined,
    allow: allow.flatMap((list) => list.split(',')) as HazardKind[],
  });
}

/** Only `--require` reaches a worker whose code is a string, but it takes a Node that can require an ES module. */
function preloadOption(): string {
  const canRequire = Reflect.get(process.features, 'require_module') === true;
  return canRequire
    ? `--require=${JSON.stringify(fileURLToPath(PRELOAD))}`
    : `--import=${JSON.stringify(PRELOAD.href)}`;
}

/** Gives the program's exit status, as a shell would. */
function runProgram([file = '', ...args]: string[], request: RunRequest): Promise<number> {
  const env = {
    ...process.env,
    [RUN_VARIABLE]: JSON.stringify(request),
    TENSORCHECK_ADAPTER: SIMULATOR,
    NODE_OPTIONS: `${process.env.NODE_OPTIONS ?? ''} ${preloadOption()}`.trim(),
  };
  const child = spawn(file, args, { env, stdio: 'inherit' });
  // A terminal sends its Ctrl-C to the program too. We stay, to print the findings.
  process.on('SIGINT', () => process.stdin.isTTY || child.kill('SIGINT'));
  process.on('SIGTERM', () => child.kill('SIGTERM'));
  return new Promise((resolve, reject) => {
    child.on('exit', (code, signal) => resolve(code ?? 128 + (signal ? constants.signals[signal] : 0)));
    child.on('error', ({ message }) => {
      const remedy = 'Give a command, as in: tensorcheck run -- node app.mjs';
      reject(new Error(`tensorcheck run: could not start ${show(file)} (${message}). ${remedy}`));
    });
  });
}

export async function run(args: string[]): Promise<number> {
  const { own, command } = splitArguments(args);
  const options = optionsFrom(own);
  if (!command[0])
    throw new TypeError('tensorcheck run: give the command to run, as in: tensorcheck run -- node app.mjs');
  const folder = mkdtempSync(join(tmpdir(), 'tensorcheck-run-'));
  const log = join(folder, 'findings.jsonl');
  const reader = new LogReader(log);
  const tally = new Tally();
  const poll = () => reader.read().forEach((entry) => tally.add(entry));
  const timer = setInterval(poll, POLL_MS);
  try {
    const status = await runProgram(command, { ...options, log });
    poll();
    return tally.conclude(status);
  } finally {
    clearInterval(timer);
    reader.close();
    rmSync(folder, { recursive: true, force: true });
  }
}
