// Reads and checks the `TENSORCHECK_` variables.
import { BACKEND_NAMES, type Requirement } from '../backend/backend.js';
import { checkInteger, checkOneOf, show, suggest } from '../core/options.js';
import type { Shard } from '../core/runner.js';
import { decodeToken, type Token } from '../core/token.js';

/** The `TENSORCHECK_` variables, checked. An empty one counts as unset. */
export interface Environment {
  readonly seed?: number;
  readonly runs?: number;
  readonly replay?: Token;
  readonly backends?: readonly string[];
  readonly shard?: Shard;
  readonly require?: Requirement;
  readonly report?: string;
}

const PREFIX = 'TENSORCHECK_';
const KNOWN = ['SEED', 'RUNS', 'REPLAY', 'BACKENDS', 'SHARD', 'REQUIRE', 'ADAPTER', 'SUMMARY', 'REPORT'];

function parseShard(text: string): Shard {
  const [index = 0, count = 0] = /^(\d{1,9})\/(\d{1,9})$/.exec(text)?.slice(1).map(Number) ?? [];
  if (index >= 1 && index <= count) return { index, count };
  throw new RangeError(`${PREFIX}SHARD must be i/n with i from 1 to n, such as 2/4, but got ${show(text)}.`);
}

/** A misspelt variable would be ignored, and a run that was meant to need a GPU would pass without one. */
function refuseMisspelt(): void {
  for (const name of Object.keys(process.env)) {
    if (!name.startsWith(PREFIX) || KNOWN.includes(name.slice(PREFIX.length))) continue;
    const hint = suggest(name.slice(PREFIX.length), KNOWN);
    if (hint.startsWith('Did you mean'))
      throw new TypeError(`Unknown variable ${name}. ${hint.replaceAll(" '", ` '${PREFIX}`)}`);
  }
}

export function readEnvironment(): Environment {
  refuseMisspelt();
  const read = <T>(name: string, parse: (text: string, variable: string) => T) => {
    const text = process.env[PREFIX + name]?.trim();
    return text ? parse(text, PREFIX + name) : undefined;
  };
  const integer = (min: number) => (text: string, variable: string) =>
    checkInteger('environment', variable, /^-?\d+$/.test(text) ? Number(text) : text, min);
  const backends = read('BACKENDS', (text, variable) =>
    text.split(',').map((name) => checkOneOf(variable, 'backend', name.trim(), BACKEND_NAMES)),
  );
  const require = read('REQUIRE', (text, variable) =>
    checkOneOf(variable, 'value', text, ['webgpu', 'hardware'] as const),
  );
  if (
    require &&
    backends &&
    !backends.some((name) => /webgpu/.test(name) || (require === 'hardware' && /tensorflow|webgl/.test(name)))
  ) {
    throw new RangeError(
      `${PREFIX}REQUIRE=${require} clashes with ${PREFIX}BACKENDS=${backends.join()}, which has no such backend.`,
    );
  }
  return {
    seed: read('SEED', integer(-Infinity)),
    runs: read('RUNS', integer(1)),
    replay: read('REPLAY', (text, variable) => decodeToken(variable, text)),
    shard: read('SHARD', parseShard),
    report: read('REPORT', (text) => text),
    backends,
    require,
  };
}
