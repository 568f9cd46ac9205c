// Builds the shell command that runs one failing case again, under the runner that found it.
import { relative } from 'node:path';

/** Which test is running, as far as the framework says. */
export interface TestIdentity {
  readonly framework?: 'mocha' | 'vitest' | 'jest' | 'node:test';
  readonly title?: string;
  readonly file?: string;
}

const POWERSHELL = process.platform === 'win32';

function quote(word: string): string {
  if (/^[\w./:=,+-]+$/.test(word)) return word;
  return `'${word.replaceAll("'", POWERSHELL ? "''" : "'\\''")}'`;
}

/** A pattern for just this text. All but printable ASCII is escaped, so that it survives any terminal and shell. */
function patternFor(text: string): string {
  const escape = (char: string) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&').replace(/[^ -~]/g, escape);
}

/** mocha's options that decide how a test file is loaded. */
const LOADING = /^(-r|--require|--import|--loader|--config|--package|--file|-u|--ui)(=|$)/;

function nodeOptionsForMocha(): string[] {
  const node = process.execArgv
    .join('\0')
    .replace(/\0(?!-)/g, '=')
    .split('\0');
  const forNode = node.filter((arg) => arg.startsWith('--') && !arg.startsWith('--inspect'));
  return forNode.map((arg) => `--node-option=${arg.slice(2)}`);
}

function mochaOptions(): string[] {
  const args = process.argv.slice(2).filter((arg) => arg !== '--ui=bdd');
  const loading = args.flatMap((arg, i) =>
    !LOADING.test(arg) ? [] : arg.includes('=') ? [arg] : [arg, args[i + 1] ?? ''],
  );
  return [...loading, ...nodeOptionsForMocha()];
}

/** Node's flags that decide how a test file is loaded. */
const NODE_LOADING =
  /^(-r|-C|--require|--import|--(experimental-)?loader|--conditions|--env-file.*|--expose[-_]gc|--enable-source-maps|--liftoff-only|--experimental-((strip|transform)-types|vm-modules|test-module-mocks))(=|$)/;

/** From Node 24, `node --test` gives each test's process every flag that it knows, with its default. */
function nodeOptions(): string[] {
  const { execArgv } = process;
  if (!execArgv.some((arg) => arg.startsWith('--test-isolation='))) return execArgv;
  const isValueOfKept = (i: number) => !execArgv[i]?.startsWith('-') && NODE_LOADING.test(execArgv[i - 1] ?? '');
  return execArgv.filter((arg, i) => NODE_LOADING.test(arg) || isValueOfKept(i));
}

function local(path: string): string {
  const near = relative(process.cwd(), path);
  return near.startsWith('-') ? `./${near}` : near;
}

function words({ framework, title, file }: TestIdentity): string[] {
  const files = file ? [local(file)] : [];
  const only = title === undefined ? [] : ['--grep', `^${patternFor(title)}$`];
  if (framework === 'mocha') return ['npx', 'mocha', ...mochaOptions(), ...files, ...only];
  if (framework === 'vitest') return ['npx', 'vitest', 'run', ...files];
  if (framework === 'jest') {
    const viaNode = process.execArgv.includes('--experimental-vm-modules');
    return [
      ...(viaNode ? ['node', '--experimental-vm-modules', 'node_modules/jest/bin/jest.js'] : ['npx', 'jest']),
      ...files,
    ];
  }
  const [, script, ...args] = process.argv;
  // mocha takes each line that names its own folder out of an error's stack, and then prints the error twice.
  if (script && /node_modules[\\/](mocha[\\/]|\.bin[\\/]_?mocha$)/.test(script))
    return ['npx', 'mocha', ...nodeOptionsForMocha(), ...args];
  return ['node', ...nodeOptions(), ...(script ? [local(script)] : []), ...args];
}

function commandWith(test: TestIdentity, own: Readonly<Record<string, string>>, carry: readonly string[] = []): string {
  const carried = ['NODE_OPTIONS', 'TENSORCHECK_ADAPTER', 'TENSORCHECK_BACKENDS', ...carry].filter(
    (name) => process.env[name],
  );
  const variables = [...carried.map((name) => [name, process.env[name] ?? ''] as const), ...Object.entries(own)];
  const settings = variables.map(([name, value]) =>
    POWERSHELL ? `$env:${name}='${value.replaceAll("'", "''")}';` : `${name}=${quote(value)}`,
  );
  return [...settings, ...words(test).map(quote)].join(' ');
}

/** A shell command that runs just the failing case again, from the current folder. */
export function replayCommand(test: TestIdentity, token: string): string {
  return commandWith(test, { TENSORCHECK_REPLAY: token });
}

/** One that runs all of a test's cases again. With no title, it runs the other tests of its file too. */
export function seedCommand(test: TestIdentity, seed: number): string {
  return commandWith(test, { TENSORCHECK_SEED: String(seed) }, ['TENSORCHECK_RUNS', 'TENSORCHECK_SHARD']);
}
