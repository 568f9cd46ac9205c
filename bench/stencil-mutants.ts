// Plants faults in generated code by rule, one at a time, and sees whether a suite catches them.
import { Falsified } from '../src/index.js';
import { Random } from '../src/core/random.js';
import { Source } from '../src/core/source.js';
import { makeCall, sameBytes } from '../src/stencil/call.js';
import type { StencilSuiteOptions } from '../src/stencil/index.js';
import { itemAt } from '../src/core/present.js';
import { casesOf } from '../src/stencil/suite/cases.js';
import { readOptions } from '../src/stencil/suite/options.js';
import { testsOf } from '../src/stencil/suite/suite.js';
import { type Language, TARGETS } from '../src/stencil/targets/index.js';

export interface Mutant {
  readonly kind: string;
  /** The line as it is after the change. */
  readonly line: string;
  readonly source: string;
}

/** The line with each match in turn replaced by each of its substitutes. */
function variations(line: string, pattern: RegExp, substitutes: (match: RegExpExecArray) => string[]): string[] {
  return [...line.matchAll(pattern)].flatMap((match) =>
    substitutes(match).map((text) => line.slice(0, match.index) + text + line.slice(match.index + match[0].length)),
  );
}

const isValue = (line: string) => /^\s*((let|const|var) (v|previous)\d+|[fl]\w+(\[.*?\])?|previous\d+) = /.test(line);
const isStep = (line: string) => /^\s*(let|const) step\d+ = /.test(line);
const isLoop = (line: string) => /^\s*(for \((let|var) [ijk] |if \(+[ijk] >= .*return|let [ijk] = args)/.test(line);
const OUTSIDE_INDEX = String.raw`(?![^[]*\])`;

const RULES: Readonly<Record<string, (line: string, source: string) => string[]>> = {
  'offset off by one': (line, source) =>
    variations(line, /\[(\(?)(at|col)_(\w+)/g, ([, bracket, role, field]) => {
      const strides = ['1', ...[`si_${field}`, `sj_${field}`].filter((stride) => source.includes(stride))];
      return strides.flatMap((stride) => ['+', '-'].map((sign) => `[${bracket}${role}_${field} ${sign} ${stride}`));
    }),
  'edge or scale off by one': (line) =>
    isStep(line)
      ? variations(line, /(?<![\w.]|\| )(\d+)(i?)\b/g, ([, value, suffix]) => [`${Number(value) + 1}${suffix}`])
      : [],
  'flipped sign': (line) =>
    isValue(line)
      ? variations(line, new RegExp(` [+-] ${OUTSIDE_INDEX}`, 'g'), ([sign]) => [sign === ' + ' ? ' - ' : ' + '])
      : [],
  'coefficient off by 0.1%': (line, source) =>
    isValue(line) && /f32|float32/.test(source) && !line.includes('_i32(')
      ? variations(
          line,
          new RegExp(String.raw`(?<![\w.])(p_\w+|(0\.\d+|[1-9][\d.]*)f?)(?![\w.])${OUTSIDE_INDEX}`, 'g'),
          ([text]) => [`(${text} * 1.001)`],
        )
      : [],
  'loop bound off by one': (line) =>
    isLoop(line)
      ? variations(line, /(?<=[ijk] (=|<|>=) )(\(\w+\.\w\)|[^;()])+/g, ([bound]) => [`${bound} + 1`, `${bound} - 1`])
      : [],
  'reversed sweep': (line) => [
    ...variations(line, /k = ([^;]+); k < ([^;]+); k\+\+/g, ([, from, to]) => [`k = ${to} - 1; k >= ${from}; k--`]),
    ...variations(line, /k = ([^;]+); k >= ([^;]+); k--/g, ([, from, to]) => [`k = ${to}; k <= ${from}; k++`]),
  ],
  // The statement stays in the text, since WGSL's bindings follow from it.
  'dropped statement': (line) =>
    isValue(line) && !/^\s*(let|const|var) /.test(line) ? [`if (false) { ${line.trim()} }`] : [],
};

export function mutantsOf(source: string): Mutant[] {
  const lines = source.split('\n');
  return Object.entries(RULES).flatMap(([kind, rule]) =>
    lines.flatMap((original, n) =>
      rule(original, source).map((line) => ({ kind, line: line.trim(), source: lines.with(n, line).join('\n') })),
    ),
  );
}

/** Far more cases than a suite tries, from other seeds. */
const WITNESSES = 500;

/** One variant of a suite in one language. `options` has just one of each. */
export class MutationTrial {
  readonly mutants: readonly Mutant[];

  constructor(
    private readonly options: StencilSuiteOptions,
    private readonly language: Language,
  ) {
    this.mutants = mutantsOf(TARGETS[language].source(itemAt(readOptions('Mutant', options).variants, 0).program()));
  }

  private suiteFor({ source }: Mutant, seed: number): StencilSuiteOptions {
    const implementations = { mutant: { generated: this.language, edit: () => source } };
    return { ...this.options, backends: [], implementations, seed, database: false, shrinkTimeMs: 0 };
  }

  /** With the default number of cases, and derived bounds. */
  async catches(mutant: Mutant, seed: number): Promise<boolean> {
    try {
      await testsOf('Mutant', this.suiteFor(mutant, seed))
        .find(({ kind }) => kind === 'implementation')
        ?.run?.();
      return false;
    } catch (error) {
      if (error instanceof Falsified) return true;
      throw error;
    }
  }

  /** Whether any bit of any result differs from that of the code as it was generated. The reference has no say. */
  async changesResult(mutant: Mutant): Promise<boolean> {
    const { plan, variants, subjects } = readOptions('Mutant', this.suiteFor(mutant, 0));
    const { backend, engine } = itemAt(subjects, 0);
    const variant = itemAt(variants, 0);
    const program = variant.program();
    const cases = casesOf(plan.where, variant, plan);
    const session = await backend.open({ allowed: () => true, timeoutMs: 60_000 });
    try {
      const faulty = await engine.load(program, session);
      const sound = await TARGETS[this.language].load(program, session);
      const differs = async (n: number) => {
        const call = makeCall(program, Source.generate(cases, new Random(-1, n)).value);
        const [got, wanted] = await Promise.all([faulty(call), sound(call)]);
        return got.some((data, field) => !sameBytes(data, itemAt(wanted, field)));
      };
      return (await Promise.all(Array.from({ length: WITNESSES }, (_, n) => differs(n)))).includes(true);
    } finally {
      await session.close();
    }
  }
}
