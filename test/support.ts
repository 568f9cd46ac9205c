import assert from 'node:assert/strict';
import { exec } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { defaultGpu } from '../src/backend/webgpu/backend.js';
import { Gen } from '../src/core/gen.js';
import { runProperty } from '../src/core/runner.js';
import { listenToLedger } from '../src/report/ledger.js';

/**
 * Finds a value for which `isBad` holds and shrinks it. `seen` is called with every value on the way.
 * Gives the shrunk value and the number of calls.
 */
export async function shrunk(arbitrary, isBad, { seed = 1, runs = 500, seen = (value) => void value } = {}) {
  let calls = 0;
  const complaints = [];
  const test = (value) => {
    calls++;
    try {
      seen(value);
    } catch (error) {
      complaints.push(error);
    }
    return !isBad(value);
  };
  const generator = new Gen('test', (source) => source.draw(arbitrary));
  const { failure } = await runProperty({ generator, test }, { seed, runs, shrinkTimeMs: 60_000 });
  if (complaints.length > 0) throw complaints[0];
  assert.ok(failure, `no bad value in ${runs} cases with seed ${seed}`);
  assert.equal(failure.error.kind, 'false', failure.error);
  return { value: failure.value, calls };
}

export const seeds = (count) => Array.from({ length: count }, (_, i) => i + 1);

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** What a check rejects with. */
export async function rejection(check) {
  const outcome = await check().then(
    (summary) => ({ summary }),
    (error) => ({ error }),
  );
  assert.ok('error' in outcome, `expected a failure, but got ${JSON.stringify(outcome.summary)}`);
  return outcome.error;
}

/** Settings that make a check seeded and keep it off the disk. */
export const SEEDED = { seed: 1, database: false };

/** Runs `body` with some environment variables set, or unset where the value is undefined. */
export async function withEnv(variables, body) {
  const before = Object.fromEntries(Object.keys(variables).map((name) => [name, process.env[name]]));
  const assign = (values) => {
    for (const [name, value] of Object.entries(values)) {
      if (value === undefined) delete process.env[name];
      else process.env[name] = value;
    }
  };
  assign(variables);
  try {
    return await body();
  } finally {
    assign(before);
  }
}

/** For `before`: makes a block of tests pending where there is no WebGPU adapter, unless one is required. */
export async function needsGpu() {
  try {
    await defaultGpu();
  } catch (error) {
    if (process.env.TENSORCHECK_REQUIRE) throw error;
    this.skip();
  }
}

export const ROOT = fileURLToPath(new URL('..', import.meta.url));

/** A new folder, removed when the tests end. Inside the checkout, files in it can import the package. */
export function scratch(parent = tmpdir()) {
  mkdirSync(parent, { recursive: true });
  const folder = mkdtempSync(join(parent, 'scratch-'));
  folders.push(folder);
  return folder;
}

const folders = [];
process.on('exit', () => folders.forEach((folder) => rmSync(folder, { recursive: true, force: true })));

/** Writes a module that can import the package, and gives its path. */
export function scriptFile(source, name = 'script.ts') {
  const path = join(scratch(join(ROOT, '.tensorcheck')), name);
  writeFileSync(path, source);
  return path;
}

/** Runs a shell command in the checkout, as a user would. Gives its status and all that it printed. */
export function shell(command, env = {}) {
  const options = {
    cwd: ROOT,
    env: { ...process.env, NO_COLOR: '1', ...env },
    timeout: 100_000,
    killSignal: 'SIGKILL',
  };
  return new Promise((resolve) =>
    exec(command, options, (error, stdout, stderr) =>
      resolve({ status: error ? (error.code ?? error.signal) : 0, stdout, stderr, output: stdout + stderr }),
    ),
  );
}

/** The start of a command that runs a TypeScript file. */
export const NODE = 'node --import ./tools/register.js';

/** What `body` prints with `console.warn`, as one text. A check's notes are among it, as if there were no closing table. */
export async function warnings(body) {
  const { warn } = console;
  const lines = [];
  console.warn = (line) => lines.push(line);
  const listener = listenToLedger(undefined);
  try {
    await body();
  } finally {
    console.warn = warn;
    listenToLedger(listener);
  }
  return lines.join('\n');
}
