// Has gt4py itself run random stencils in float64, and holds our results to its own. `check.ts [count] [first seed]`
// PYTHON names an interpreter that has gt4py. A stencil that only one of the two refuses must be explained below.
import { spawnSync } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { memo } from '../../src/core/memo.js';
import { Random } from '../../src/core/random.js';
import { CheckError, hostTensor } from '../../src/index.js';
import {
  compileStencil,
  type Expr,
  type Field,
  field,
  parameter,
  type Stencil,
  table,
} from '../../src/stencil/index.js';
import { sizeOf } from '../../src/tensor/shape.js';
import { type Block, randomStencil } from './stencils.js';

const [count = '400', first = '1'] = process.argv.slice(2);

/** With the default count, so many must agree on the numpy backend. */
const LEAST_AGREEING = 300;

/** The two differ in their maths libraries alone. This is a share of the result, or of 1 if that is more. */
const TOLERANCE = 1e-10;

interface Explanation {
  readonly by: 'gt4py' | 'tensorcheck';
  readonly message: RegExp;
  /** What the stencil's text must also show. */
  readonly applies?: (text: string) => boolean;
  readonly why: string;
}

const hasUnusedTemporary = (text: string) =>
  [...text.matchAll(/\bt\d+\b/g)].some(([name]) => text.split(name).length === 2);

const EXPLANATIONS: readonly Explanation[] = [
  {
    by: 'gt4py',
    message: /written before being referenced with an offset in a horizontal region/,
    why: 'a region reads a temporary at an offset. We compute the temporary wherever the region needs it.',
  },
  {
    by: 'gt4py',
    message: /Found non-zero read extent on written fields|No offset write capabilities of temporaries/,
    applies: hasUnusedTemporary,
    why: 'a statement whose result is never used has a read that would be illegal. We drop that statement.',
  },
  {
    by: 'gt4py',
    message: /'VariableKOffset' object has no attribute 'i'/,
    why: 'it fails with an AttributeError when it moves a read at a variable K offset sideways.',
  },
  {
    by: 'gt4py',
    message: /'AbsoluteKIndex' object has no attribute 'get'/,
    applies: (text) => text.includes('horizontal('),
    why: 'it fails with an AttributeError on an absolute level inside a region.',
  },
  {
    by: 'tensorcheck',
    message: /reads temporary .* where it was never written \(level/,
    why: 'a temporary is read on a level where nothing wrote it. gt4py reads what the memory holds.',
  },
];

const domain = [4, 3, 5];
const parameters = { p: 0.75, top: 3 };
const random = new Random(1);

function array(
  shape: number[],
  origin: number[],
  dtype: 'float64' | 'int32',
  valueAt: (n: number) => number = () => 6 * random.fraction() - 3,
) {
  return { shape, origin, dtype, data: Array.from({ length: sizeOf(shape) }, (_, n) => valueAt(n)) };
}

// The halos are wide enough for any stencil of this size.
const SHAPE = [18, 13, 9];
const ORIGIN = [7, 5, 2];
const whole = () => array(SHAPE, ORIGIN, 'float64');
const fields = {
  ...{ a: whole(), b: whole(), x: whole(), y: whole(), vec: array([...SHAPE, 3], ORIGIN, 'float64') },
  ...{ plane: array([18, 13], [7, 5], 'float64'), column: array([9], [2], 'float64'), lut: array([3], [], 'float64') },
  n: array(SHAPE, ORIGIN, 'int32', () => random.integer(-1, 1)),
  inward: array([9], [2], 'int32', (k) => (k < 4 ? 2 : -1)),
};

const symbols = {
  ...{ a: field(), b: field(), x: field(), y: field(), n: field(), vec: field({ dataDims: [3] }) },
  ...{
    plane: field({ axes: 'IJ' }),
    column: field({ axes: 'K' }),
    inward: field({ axes: 'K' }),
    lut: table({ dataDims: [3] }),
  },
  ...{ p: parameter(), top: parameter({ inRange: [1, 5] }) },
};

type Result = { readonly refusal: string } | Readonly<Record<'x' | 'y', ArrayLike<number | null>>>;

async function ours(block: Block): Promise<Result> {
  const definition: Stencil['definition'] = (args, s) => {
    const temporaries = new Map<string, Field>();
    const fieldNamed = (name: string) =>
      name in symbols ? (args[name] as Field) : memo(temporaries, name, () => s.temporary({ name, dtype: 'float64' }));
    block.build({ s, field: fieldNamed, parameter: (name) => args[name] as Expr });
  };
  const dtypes = { 'a, b, x, y, vec, plane, column, lut, p': 'float64', 'n, inward, top': 'int32' } as const;
  const entries = Object.entries(fields);
  const tensors = Object.fromEntries(
    entries.map(([name, { data, shape, dtype }]) => [name, hostTensor(data, shape, dtype)]),
  );
  const origin = Object.fromEntries(entries.map(([name, each]) => [name, each.origin]));
  try {
    const compiled = compileStencil({ axes: 'IJK', symbols, definition }, { dtypes });
    const { x, y } = await compiled.run({ ...tensors, ...parameters } as never, { domain, origin });
    return { x: x.data, y: y.data };
  } catch (error) {
    if (error instanceof CheckError) return { refusal: error.message };
    throw error;
  }
}

/** Gives what kind of outcome it is. One that begins with "unexplained" fails the check. */
function outcomeOf(mine: Result, theirs: Result, { backend, lines }: ReturnType<typeof randomStencil>): string {
  if ('refusal' in mine && 'refusal' in theirs) return 'both refuse';
  if ('refusal' in mine || 'refusal' in theirs) {
    const by = 'refusal' in mine ? 'tensorcheck' : 'gt4py';
    const refusal = 'refusal' in mine ? mine.refusal : 'refusal' in theirs ? theirs.refusal : '';
    const known = EXPLANATIONS.find(
      (each) => each.by === by && each.message.test(refusal) && (each.applies?.(lines.join()) ?? true),
    );
    return known ? `only ${by} refuses: ${known.why}` : `unexplained: only ${by} refuses: ${refusal.slice(0, 300)}`;
  }
  for (const name of ['x', 'y'] as const) {
    const cell = Array.from(mine[name]).findIndex((value, n) => {
      const wanted = theirs[name][n] ?? NaN;
      return !(Math.abs(Number(value) - wanted) <= TOLERANCE * Math.max(1, Math.abs(wanted)));
    });
    if (cell >= 0) return `unexplained: ${name}[${cell}] is ${mine[name][cell]}, and ${theirs[name][cell]} in gt4py`;
  }
  return `agree on ${backend}`;
}

const stencils = Array.from({ length: Number(count) }, (_, n) => randomStencil(Number(first) + n));
const job = { domain, parameters, fields, stencils, processes: Math.min(4, availableParallelism()) };
const python = spawnSync(process.env.PYTHON ?? 'python3', [fileURLToPath(new URL('run.py', import.meta.url))], {
  input: JSON.stringify(job),
  encoding: 'utf8',
  maxBuffer: 2 ** 30,
  stdio: ['pipe', 'pipe', 'inherit'],
});
if (python.status !== 0)
  throw new Error('gt4py did not run. Set PYTHON to an interpreter that has it.', { cause: python.error });
const results = JSON.parse(python.stdout) as Result[];

const counts = new Map<string, number>();
for (const [n, stencil] of stencils.entries()) {
  const outcome = outcomeOf(await ours(stencil), results[n] ?? { refusal: 'It gave no result.' }, stencil);
  const kind = outcome.startsWith('unexplained') ? 'unexplained' : outcome;
  if (kind === 'unexplained') console.log(`Seed ${Number(first) + n}, ${outcome}\n${stencil.lines.join('\n')}\n`);
  counts.set(kind, (counts.get(kind) ?? 0) + 1);
}
for (const [outcome, times] of [...counts].sort()) console.log(`${String(times).padStart(4)} ${outcome}`);
const isTooFew = process.argv.length === 2 && (counts.get('agree on numpy') ?? 0) < LEAST_AGREEING;
if (isTooFew) console.log(`Fewer than ${LEAST_AGREEING} agreed on the numpy backend.`);
if (isTooFew || counts.has('unexplained')) process.exitCode = 1;
