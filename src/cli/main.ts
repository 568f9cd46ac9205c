#!/usr/bin/env node
import { createRequire } from 'node:module';
import { messageOf } from '../core/errors.js';
import { checkOneOf } from '../core/options.js';

const USAGE = `Usage: tensorcheck <command>

  doctor [--json]    Each backend: whether it works, on which device, and how to mend it.

  --help, --version`;

/** Each command takes its arguments and gives the exit status. It is loaded only when it is run. */
const COMMANDS = {
  doctor: async (args: string[]) => (await import('./doctor.js')).doctor(args),
};

async function main([command, ...args]: string[]): Promise<number> {
  if (command === '--version') {
    console.log((createRequire(import.meta.url)('../../package.json') as { version: string }).version);
    return 0;
  }
  if (command === undefined || [command, ...args].some((arg) => arg === '--help' || arg === '-h')) {
    console.log(USAGE);
    return command === undefined ? 2 : 0;
  }
  return COMMANDS[checkOneOf('tensorcheck', 'command', command, Object.keys(COMMANDS) as (keyof typeof COMMANDS)[])](
    args,
  );
}

process.exitCode = await main(process.argv.slice(2)).catch((error: NodeJS.ErrnoException) => {
  console.error(error.code?.startsWith('ERR_PARSE_ARGS') ? `${error.message}\n\n${USAGE}` : messageOf(error));
  return 2;
});
