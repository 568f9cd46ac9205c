#!/usr/bin/env node
import { createRequire } from 'node:module';
import { messageOf } from '../core/errors.js';
import { checkOneOf } from '../core/options.js';

const USAGE = `Usage: tensorcheck <command>

  doctor [--json]    Each backend: whether it works, on which device, and how to mend it.

  run -- <command>   Runs a program with the simulator as its GPU, and prints each hazard in its shaders.
    --subgroup-size N  4, 8, 16, 32, 64 or 128. Default 32.
    --allow a,b        Kinds of hazard that are only notes: race, out-of-bounds, undefined-value.
                     Exit status: 1 a hazard, 2 nothing was dispatched, otherwise the program's.

  audit              Runs a catalogue of TensorFlow.js operations on each of its backends, and reports their faults.
    --backends a,b     Default: all that are present, of tfjs-cpu, tfjs-wasm, tfjs-webgpu, tfjs-webgl and tfjs-tensorflow.
    --ops a,b          Default: all.
    --runs N           Cases for each operation, dtype and backend. Default 100, but 25 on WebGPU and 12 on WebGL.
    --seed N           Default: the one in the known-findings file, or a new one.
    --json FILE        Writes the findings there, each with a script and a replay token.
    --known FILE       Findings that are not new. With --update-known, this run's are written to it.
    --rows FILE        A module whose default export lists operations of your own.
    --replay TOKEN     Runs one finding again.
    --timeout-ms N     How long a call may take before it counts as a hang.
                     Exit status: 0 nothing new, 1 findings, 2 could not run.

  --help, --version`;

/** Each command takes its arguments and gives the exit status. It is loaded only when it is run. */
const COMMANDS = {
  audit: async (args: string[]) => (await import('./audit.js')).audit(args),
  doctor: async (args: string[]) => (await import('./doctor.js')).doctor(args),
  run: async (args: string[]) => (await import('./run.js')).run(args),
};

async function main([command, ...args]: string[]): Promise<number> {
  if (command === '--version') {
    console.log((createRequire(import.meta.url)('../../package.json') as { version: string }).version);
    return 0;
  }
  // A --help in the command that `run` is given is that program's own.
  const own = command === 'run' ? (await import('./run.js')).splitArguments(args).own : args;
  if (command === undefined || [command, ...own].some((arg) => arg === '--help' || arg === '-h')) {
    console.log(USAGE);
    return command === undefined ? 2 : 0;
  }
  return COMMANDS[checkOneOf('tensorcheck', 'command', command, Object.keys(COMMANDS) as (keyof typeof COMMANDS)[])](
    args,
  );
}

// A reader that stops early, as `head` does, must not turn the exit status into that of a finding.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') process.exit(2);
  });
}

process.exitCode = await main(process.argv.slice(2)).catch((error: NodeJS.ErrnoException) => {
  console.error(error.code?.startsWith('ERR_PARSE_ARGS') ? `${error.message}\n\n${USAGE}` : messageOf(error));
  return 2;
});
