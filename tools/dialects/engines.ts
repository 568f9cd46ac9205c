// Runs the real engines. Each judge reads lines of `whole|part,pattern,string,string…`, with the texts as UTF-16 in
// hexadecimal. It answers each line with `invalid` if it cannot judge, or with a 1 or a 0 for each string.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { ForeignDialect } from '../../src/regex/dialects/index.js';
import { ROOT } from '../project.js';

const PYTHON = process.env.PYTHON ?? '/usr/bin/python3';

const file = (name: string) => join(ROOT, 'tools', 'dialects', name);

const run = (command: string, args: readonly string[], input = '') =>
  execFileSync(command, args, { input, encoding: 'utf8', maxBuffer: 2 ** 28, timeout: 120_000 });

function runMono(input: string): string {
  const folder = mkdtempSync(join(tmpdir(), 'tensorcheck-judge-'));
  try {
    run('mcs', [`-out:${join(folder, 'judge.exe')}`, file('Judge.cs')]);
    return run('mono', [join(folder, 'judge.exe')], input);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const JUDGES: Record<ForeignDialect, (input: string) => string> = {
  python: (input) => run(PYTHON, [file('judge.py'), 'python'], input),
  pcre: (input) => run(PYTHON, [file('judge.py'), 'pcre'], input),
  java: (input) => run('java', ['-Xss64m', file('Judge.java')], input),
  dotnet: runMono,
};

export interface Question {
  readonly pattern: string;
  readonly fullMatch: boolean;
  readonly texts: readonly string[];
}

/** For each question, whether each text matches. Undefined where the engine refuses the pattern. */
export function ask(dialect: ForeignDialect, questions: readonly Question[]): (boolean[] | undefined)[] {
  const hex = (text: string) => Buffer.from(text, 'utf16le').swap16().toString('hex');
  const lines = questions.map(
    ({ pattern, fullMatch, texts }) => `${fullMatch ? 'whole' : 'part'},${[pattern, ...texts].map(hex).join()}\n`,
  );
  const answers = JUDGES[dialect](lines.join('')).split('\n').slice(0, -1);
  if (answers.length !== questions.length) throw new Error(`The judge of ${dialect} left questions unanswered.`);
  return answers.map((answer) => (answer === 'invalid' ? undefined : [...answer].map((digit) => digit === '1')));
}

/** The patterns in the source of Python's standard library. */
export const libraryPatterns = (): string[] => JSON.parse(run(PYTHON, [file('library_patterns.py')])) as string[];
