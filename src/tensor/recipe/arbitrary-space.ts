// The space of elements for `elements: someArbitrary`.
import type { Arbitrary } from 'fast-check';
import { type Attempt, fieldsOf, type Steps } from '../../core/choice.js';
import { CheckError } from '../../core/errors.js';
import { type SealedChoice, SealedKind } from '../../core/foreign/sealed.js';
import { show } from '../../core/options.js';
import { mix32, Random } from '../../core/random.js';
import { packComplex } from '../complex.js';
import { DTYPES, type DType, type Scalar, toScalar } from '../dtype.js';
import type { Distribution } from './plan.js';
import type { Cell, Sampler, Space } from './space.js';

/** Elements from the user's own arbitrary, which also shrinks them. They are made on the host and uploaded. */
export class ArbitrarySpace implements Space {
  readonly background: SealedChoice;
  readonly count = Infinity;
  /** True if the arbitrary gives whole complex values, not their parts. Each is then packed into one scalar. */
  readonly packed: boolean;
  private readonly kind: SealedKind<unknown>;

  constructor(
    private readonly where: string,
    private readonly dtype: DType,
    arbitrary: Arbitrary<unknown>,
    private readonly unique: boolean,
  ) {
    this.kind = new SealedKind(arbitrary);
    this.background = this.kind.simplest();
    this.packed = DTYPES[dtype].parts === 2 && typeof this.kind.valueAt(this.background) === 'object';
    // An arbitrary of the wrong sort shows at once, not in the middle of a run.
    for (let seed = 0; seed < 16; seed++) this.valueOf({ seed, path: [] });
  }

  valueOf(cell: Cell): Scalar {
    // Anything else is a `fill`, which need not be a value of the arbitrary.
    const plain = typeof cell === 'string' && this.dtype.endsWith('int64') ? BigInt(cell) : Number(cell);
    const value = typeof cell === 'object' ? this.kind.valueAt(cell) : plain;
    const scalar = this.packed ? this.pack(value) : toScalar(this.dtype, value);
    if (scalar !== undefined) return scalar;
    throw new CheckError(
      `${this.where}: elements gave ${show(value)}, which ${this.dtype} cannot hold. Narrow the arbitrary or use a wider dtype.`,
    );
  }

  private pack(value: unknown): bigint | undefined {
    const given = typeof value === 'number' ? { re: value, im: 0 } : fieldsOf(value);
    const [re, im] = [given.re, given.im].map((part) => toScalar(this.dtype, part) as number | undefined);
    if (re === undefined || im === undefined) return undefined;
    // The two zeros are equal, and would pack differently.
    return this.unique ? packComplex(re + 0, im + 0) : packComplex(re, im);
  }

  restore(stored: unknown): Cell | undefined {
    return this.kind.restore(stored);
  }

  complexity(cell: Cell): number[] {
    return typeof cell === 'object' ? this.kind.complexity(cell) : [];
  }

  *simplify(cell: Cell, attempt: Attempt<Cell>): Steps {
    if (typeof cell === 'object') yield* this.kind.simplify(cell, attempt);
  }

  sampler(distribution: Distribution, seed: number, fill?: Cell): Sampler {
    const cellAt = (key: number): Cell => {
      if (fill !== undefined && new Random(key).chance(0.85)) return fill;
      // Ties come from a pool of four seeds.
      return { seed: (distribution === 'small' ? seed + (mix32(key) & 3) : mix32(key)) >>> 0, path: [] };
    };
    return { cellAt };
  }

  *plainValues(): Iterable<Scalar> {
    yield this.valueOf(this.background);
  }
}
